-- Finding and installing missing packages, with stand-ins for the system's tools.
local support = require "support"

---A machine that has every package but libgsl-dev, until its apt-get is called.
---@param user integer
---@return string folder of the stand-ins, with their calls in `log`
---@return support.Where
local function machine(user)
  local folder = support.folder()
  local real = support.output { "sh", "-c", "command -v pkg-config" }
  for name, body in pairs {
    id = "echo " .. user,
    sudo = 'echo sudo >> "$here/log"; exec "$@"',
    ["apt-get"] = 'echo "apt-get $*" >> "$here/log"; case "$*" in *install*) touch "$here/gsl" ;; esac',
    ["dpkg-query"] = 'for p; do [ "$p" = libgsl-dev ] || printf "installed=%s " "$p"; done',
    ["pkg-config"] = 'case "$*" in *gsl*) [ -e "$here/gsl" ] || exit 1 ;; esac; exec ' .. real .. ' "$@"',
  } do
    local path = support.write(folder .. "/" .. name, '#!/bin/sh\nhere=$(dirname "$0")\n' .. body .. "\n")
    support.output { "chmod", "+x", path }
  end
  support.write(folder .. "/log", "")
  return folder, { env = { PATH = folder .. ":" .. os.getenv "PATH" } }
end

describe("missing packages", function()
  it("are named by plain make, which installs and compiles nothing", function()
    local folder, where = machine(1000)
    local outcome = support.execute({ "make", "BUILD=" .. folder .. "/build" }, where)
    assert.equal(2, outcome.status)
    assert.matches("Missing packages: libgsl-dev\n", outcome.stderr, 1, true)
    assert.matches("sudo apt-get install libgsl-dev", outcome.stderr, 1, true)
    assert.same({ "", "" }, { outcome.stdout, support.read(folder .. "/log") })
  end)

  it("are installed once, with sudo unless by root", function()
    for user, calls in pairs {
      [0] = "^apt%-get %S+ update\napt%-get [^\n]* install libgsl%-dev\n$",
      [1000] = "^sudo\napt%-get %S+ update\nsudo\napt%-get [^\n]* install libgsl%-dev\n$",
    } do
      local folder, where = machine(user)
      for _ = 1, 2 do
        support.output({ "sh", ".make/packages", "install", "build", "test" }, where)
      end
      assert.matches(calls, support.read(folder .. "/log"))
    end
  end)
end)
