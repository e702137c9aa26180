-- What a constructor has checked stays as it was checked.
local cw = require "cloakwave"

describe("an object", function()
  local signal = cw.signals.gaussian { omega = 3, delay = 2, width = 0.5 }
  local shell = cw.shell { inner = 0.1, outer = 0.2, medium = cw.medium { eps = 2 } }

  it("refuses changes at the scene's line", function()
    for object, key in pairs {
      [signal] = "omega",
      [shell] = "outer",
      [shell.medium] = "eps",
      [cw.media.vacuum] = "eps",
      [cw.poles.drude { plasma = 1 }] = "gamma",
      [2 * cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = signal }] = "amplitude",
      [cw.mesh.uniform { elements = 2 }] = "kind",
      [cw.every(1, print)] = "dt",
      [cw.output.frames { field = "Ez", path = "%d.png" }] = "path",
      [cw.monitors.cross_sections { omega = 1 }] = "omega",
    } do
      local _, message = pcall(function() object[key] = 0 end)
      assert.matches("seal_spec%.lua:%d+: the '" .. key .. "' of a cw%.%a+ cannot be set", message)
    end
  end)

  it("can be read, listed and called", function()
    local fields = {}
    for key, value in pairs(shell) do
      fields[key] = value
    end
    assert.same({ 0.1, 0.2, 3, 1 }, { fields.inner, shell.outer, signal.omega, signal(2) })
  end)

  it("does not pass for a table of options", function()
    assert.error_matches(function() cw.medium(shell) end, "takes one table.*not a cw%.Shell")
  end)
end)
