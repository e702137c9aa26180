-- What all hooks share: their class, the rule for actions, and lists of times.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"

---@alias cw.Action cw.Output|fun(sim: cw.Simulation)

---@class cw.Hook
---@field schedule fun(self: cw.Hook, sim: cw.Simulation): number[], cw.Action rising times, and what to do at each
---@field exact? boolean its times are the user's own, so others that differ by rounding give way
---@field closing? boolean it fires after all others, also when the run is stopped

local hook = {}

hook.MAX_FIRINGS = 5000000

---Times that differ by less than this, relative to their size, differ only by rounding.
hook.ROUNDING = 2e-15

hook.rule = options.object("cw.Hook", "a hook, such as cw.every(dt, action) or cw.at(times, action)")

hook.action = options.rule("an output or a function(sim)", function(value)
  local class = options.class_of(value)
  if type(value) == "function" or class == "cw.Output" then
    return value
  end
  return class == "cw.Hook" and value.as_action or nil
end)

---@param methods table schedule and any others
---@return table metatable
function hook.class(methods)
  return { __name = "cw.Hook", __index = methods }
end

---The times from, from + dt, ... that lie between `now` and `to`. Rounding loses neither end.
---@param context string the call, for errors
---@param from number
---@param dt number
---@param to number
---@param now number
---@return number[]
function hook.regular_times(context, from, dt, to, now)
  local slack = math.min(0.25, 1e-9 + hook.ROUNDING * to / dt) -- in steps
  from = from + 0.0
  local first = math.max(0.0, -(((from - now) / dt + slack) // 1))
  local count = ((to - from) / dt + slack) // 1 - first + 1
  if count > hook.MAX_FIRINGS or count ~= count then
    errors.raise("%s: an interval of %g up to t = %g passes the limit of %d firings; is it in the scene's length unit?",
      context, dt, to, hook.MAX_FIRINGS)
  end
  local times = {}
  for i = 1, to >= now and math.floor(math.max(count, 0)) or 0 do
    times[i] = math.max(from + (first + i - 1) * dt, now + 0.0)
  end
  if times[1] and to - times[#times] <= slack * dt and (first > 0 or #times > 1 or from > to) then
    times[#times] = to + 0.0
  end
  return times
end

return hook
