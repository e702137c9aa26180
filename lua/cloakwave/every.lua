-- cw.every: an action at regular times.
local errors = require "cloakwave.internal.errors"
local hook = require "cloakwave.internal.run.hook"
local options = require "cloakwave.internal.options"
local seal = require "cloakwave.internal.seal"

---@class cw.EveryOptions
---@field from? number the first time; default 0
---@field to? number no time is later; default the duration

local RULES = { from = options.nonnegative:default(0), to = options.nonnegative:optional() }

local Every = {}
local CLASS = hook.class(Every)

---@param sim cw.Simulation
---@return number[] times
---@return cw.Action action
function Every:schedule(sim)
  if self.from > sim.duration * (1 + hook.ROUNDING) then
    errors.raise("cw.every: 'from' is %g, after the duration, %g; raise 'duration'", self.from, sim.duration)
  end
  local to = math.min(self.to or math.huge, sim.duration)
  return hook.regular_times("cw.every", self.from, self.dt, to, sim.time), self.action
end

---A hook that fires at from, from + dt, ..., the end included.
---@param dt number
---@param action cw.Action
---@param range? cw.EveryOptions
---@return cw.Hook
return function(dt, action, range)
  dt = options.value("cw.every", "dt", dt, options.positive)
  action = options.value("cw.every", "action", action, hook.action)
  if type(range) == "table" and rawget(range, 1) ~= nil and rawlen(range) <= 2 and not (range.from or range.to) then
    range = { from = range[1], to = range[2] }
  end
  local o = options.check("cw.every", range, RULES)
  if o.to and o.to < o.from then
    errors.raise("cw.every: 'to' is %g, before 'from', %g", o.to, o.from)
  end
  return seal({ dt = dt, action = action, from = o.from, to = o.to }, CLASS)
end
