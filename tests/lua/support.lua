-- What the specs share: temporary folders, files, and running programs.
local support = {}

---@class support.Outcome
---@field status integer as a shell gives it
---@field stdout string
---@field stderr string

---@class support.Where
---@field folder? string to run in
---@field env? table<string, string> more environment variables

---@param word string|number
---@return string quoted for the shell
function support.quote(word)
  return "'" .. tostring(word):gsub("'", "'\\''") .. "'"
end

---@param path string
---@return string bytes
function support.read(path)
  local file <close> = assert(io.open(path, "rb"))
  return assert(file:read "a")
end

---@param path string
---@param bytes string
---@return string path
function support.write(path, bytes)
  local file <close> = assert(io.open(path, "wb"))
  assert(file:write(bytes))
  return path
end

---@param path string
---@return boolean
function support.exists(path)
  local file <close> = io.open(path)
  return file ~= nil
end

---Runs a program from its arguments, which the shell leaves as they are.
---@param words (string|number)[]
---@param where? support.Where
---@return support.Outcome
function support.execute(words, where)
  where = where or {}
  local line = { "cd", support.quote(where.folder or "."), "&& exec env" }
  for name, value in pairs(where.env or {}) do
    line[#line + 1] = support.quote(name .. "=" .. value)
  end
  for _, word in ipairs(words) do
    line[#line + 1] = support.quote(word)
  end
  local log = os.tmpname()
  local pipe = assert(io.popen(("%s < /dev/null 2> %s"):format(table.concat(line, " "), support.quote(log))))
  local stdout = pipe:read "a"
  local _, how, code = pipe:close()
  local stderr = support.read(log)
  os.remove(log)
  return { status = how == "signal" and 128 + code or code, stdout = stdout, stderr = stderr }
end

---Runs a program that must succeed.
---@param words (string|number)[]
---@param where? support.Where
---@return string stdout without its last newline
function support.output(words, where)
  local outcome = support.execute(words, where)
  if outcome.status ~= 0 then
    error(("%s ended with status %d:\n%s%s"):format(words[1], outcome.status, outcome.stdout, outcome.stderr), 2)
  end
  return (outcome.stdout:gsub("\n$", ""))
end

support.root = support.output { "pwd" }
support.build = os.getenv "CLOAKWAVE_BUILD" or support.root .. "/build"
support.command = support.build .. "/cloakwave"

---The stock interpreter, or under `make sanitize` one that can load that build's module. It takes a script only.
support.lua = os.getenv "CLOAKWAVE_LUA" or "lua5.4"

---For building a host: the compiler, the build's flags, and what libcloakwave.a needs (known only under make).
support.cc = os.getenv "CC" or "cc"
support.cflags = os.getenv "CLOAKWAVE_CFLAGS" or ""
support.libs = os.getenv "CLOAKWAVE_LIBS"

---True under `make sanitize`, where a cap on address space cannot work.
support.sanitized = os.getenv "CLOAKWAVE_SANITIZED" ~= nil

local scratch

---A new, empty folder, which is removed when the tests end.
---@return string path
function support.folder()
  scratch = scratch or setmetatable({ path = support.output { "mktemp", "-d" }, count = 0 }, {
    __gc = function(self) os.execute("rm -rf " .. support.quote(self.path)) end,
  })
  debug.getregistry()[scratch] = true
  scratch.count = scratch.count + 1
  local path = scratch.path .. "/" .. scratch.count
  assert(require("lfs").mkdir(path))
  return path
end

---The files in a folder and below it, hidden ones too.
---@param folder string
---@return string[] paths sorted, relative to the folder
function support.files(folder)
  local paths = {}
  for path in support.output({ "find", ".", "!", "-type", "d", "-print0" }, { folder = folder }):gmatch "%./(.-)\0" do
    paths[#paths + 1] = path
  end
  table.sort(paths)
  return paths
end

---Runs the command.
---@param words (string|number)[]
---@param where? support.Where
---@return support.Outcome
function support.cloakwave(words, where)
  return support.execute({ support.command, table.unpack(words) }, where)
end

---Saves a scene as scene.lua in a new folder, and runs it there with any further arguments.
---@param text string
---@param ... string|number
---@return support.Outcome
---@return string folder
function support.run_scene(text, ...)
  local folder = support.folder()
  support.write(folder .. "/scene.lua", text)
  return support.cloakwave({ "run", "scene.lua", ... }, { folder = folder }), folder
end

---Sends warnings to a new list, until `cw.configure { on_warning = false }`.
---@return string[] warnings
function support.listen()
  local warnings = {}
  require("cloakwave").configure { on_warning = function(message) warnings[#warnings + 1] = message end }
  return warnings
end

---Collects the warnings of a function.
---@param action function
---@return string warnings one to a line
---@return any result
function support.warnings(action)
  local warnings = support.listen()
  local succeeded, result = pcall(action)
  require("cloakwave").configure { on_warning = false }
  assert(succeeded, result)
  return table.concat(warnings, "\n"), result
end

---The start of a scene, on one line: `cw`, and as `sim` a pulse that crosses an empty ball from t = 3 to 7.
support.SMALL_SCENE = 'local cw = require "cloakwave"; local sim = cw.simulation { radius = 1, duration = 8, '
  .. "tolerance = 1e-4, incident = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, "
  .. "signal = cw.signals.gaussian { omega = 4, delay = 5, width = 0.6 } } }\n"

---Runs a shell script in a folder. In it, $cloakwave is the command, and `await TEST...` waits until that test holds,
---while the last background process lives.
---@param script string
---@param folder string
---@return support.Outcome
function support.script(script, folder)
  local prelude = [[
    await() {
      for _ in $(seq 3000); do "$@" 2> /dev/null && return; kill -0 $! || exit 99; sleep 0.02; done
      echo "gave up waiting for: $*" >&2; kill -9 $!; exit 99
    }
  ]]
  return support.execute({ "sh", "-c", prelude .. script }, { folder = folder, env = { cloakwave = support.command } })
end

---The largest of the numbers. math.max drops a NaN, so a test that gathered its errors with it would pass on one.
---@param ... number
---@return number
function support.max(...)
  for _, value in ipairs { ... } do
    assert(value == value, "a compared value is NaN")
  end
  return math.max(...)
end

return support
