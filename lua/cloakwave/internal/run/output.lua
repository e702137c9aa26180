-- What all outputs share: their class, and being called directly as output(sim).
local core = require "cloakwave.core.package"
local runtime = require "cloakwave.internal.runtime"

---@class cw.Output
---@field start? fun(self: cw.Output, sim: cw.Simulation, times: number[]) before any stepping
---@field fire fun(self: cw.Output, sim: cw.Simulation, index: integer) at times[index + 1]
---@field finish? fun(self: cw.Output, sim: cw.Simulation, completed: boolean) always, once start has succeeded
---@overload fun(sim: cw.Simulation)

local output = {}

---A run of one firing, of a solution or of a simulation at its current time.
---@param self cw.Output
---@param sim cw.Source
local function fire_once(self, sim)
  local time = require("cloakwave.internal.fields.source").time(sim)
  local started <close> = require("cloakwave.internal.run.started").new(sim)
  started:add(self, { time })
  if not runtime.dry_run then
    self:fire(sim, 0)
  end
  started:finish(not runtime.dry_run)
end

---@param methods table start, fire, finish and any others
---@return table metatable
function output.class(methods)
  return { __name = "cw.Output", __index = methods, __call = core.entry(fire_once) }
end

return output
