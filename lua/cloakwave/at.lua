-- cw.at: an action at chosen times.
local errors = require "cloakwave.internal.errors"
local hook = require "cloakwave.internal.run.hook"
local options = require "cloakwave.internal.options"
local seal = require "cloakwave.internal.seal"

local TIMES = options.any(options.nonnegative, options.list(options.nonnegative, hook.MAX_FIRINGS))

local At = { exact = true }
local CLASS = hook.class(At)

---@param sim cw.Simulation
---@return number[] times
---@return cw.Action action
function At:schedule(sim)
  local now, duration, times = sim.time, sim.duration, {}
  for _, time in ipairs(self.times) do
    if time > duration * (1 + hook.ROUNDING) then
      errors.raise("cw.at: the time %.15g is after the duration, %.15g; raise 'duration'", time, duration)
    elseif time >= now * (1 - hook.ROUNDING) then
      times[#times + 1] = math.min(math.max(time, now), duration) + 0.0
    elseif not self.used_by[sim] then
      errors.raise("cw.at: the time %.15g has passed, as the simulation is at %.15g and cannot go back", time, now)
    end
  end
  self.used_by[sim] = true
  return times, self.action
end

---A hook that fires at each of the times, which may come in any order.
---@param times number|number[]
---@param action cw.Action
---@return cw.Hook
return function(times, action)
  times = options.value("cw.at", "times", times, TIMES)
  action = options.value("cw.at", "action", action, hook.action)
  times = type(times) == "table" and times or { times }
  table.sort(times)
  return seal({ times = times, action = action, used_by = setmetatable({}, { __mode = "k" }) }, CLASS)
end
