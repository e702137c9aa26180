-- Spoiled calls of the whole API neither crash, hang nor print, and their errors speak of the scene.
local support = require "support"

local ROUNDS = math.tointeger(tonumber(os.getenv "CLOAKWAVE_FUZZ_ROUNDS" or 400))
local ROUNDS_A_PROCESS = 500
local CPU_SECONDS = support.sanitized and 600 or 120 -- a process that takes longer has hung

describe("the fuzzed API", function()
  for first = 0, ROUNDS - 1, ROUNDS_A_PROCESS do
    local last = math.min(first + ROUNDS_A_PROCESS, ROUNDS) - 1
    it(("survives rounds %d to %d"):format(first, last), function()
      local capped = ('ulimit -t %d && exec "$@"'):format(CPU_SECONDS)
      local outcome = support.execute(
        { "sh", "-c", capped, "sh", support.lua, support.root .. "/tests/lua/fuzz/run.lua", first, last },
        { folder = support.folder(), env = { LUA_CPATH = support.build .. "/?.so" } })
      local latest = outcome.stdout:match ".*%f[^\n%z]round (%d+)"
      outcome.stdout = outcome.stdout:gsub("%f[^\n%z]round [^\n]*\n", "")
      assert.same({ status = 0, stdout = "", stderr = "" }, outcome, "the last round was " .. tostring(latest))
      assert.equal(last, tonumber(latest))
    end)
  end
end)

describe("the bindings", function()
  it("give each class of userdata a name of its own, so that none is finalized as another", function()
    local owners = {}
    for _, file in ipairs(support.files "src/bindings") do
      for name in support.read("src/bindings/" .. file):gmatch '"(cloakwave%.[%w_]+)"' do
        assert.equal(owners[name] or file, file, name)
        owners[name] = file
      end
    end
    assert.equal("modules/lib_simulation.c", owners["cloakwave.simulation"])
  end)
end)
