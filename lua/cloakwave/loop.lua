-- cw.loop: an action at even times through one period, for a movie that repeats without a seam.
local errors = require "cloakwave.internal.errors"
local hook = require "cloakwave.internal.run.hook"
local options = require "cloakwave.internal.options"
local seal = require "cloakwave.internal.seal"

---@class cw.LoopOptions
---@field period number
---@field frames? integer default 50
---@field from? number the first time; default one period before the duration

local RULES = {
  period = options.positive,
  frames = options.integer(1, hook.MAX_FIRINGS):default(50),
  from = options.nonnegative:optional(),
}

local Loop = {}
local CLASS = hook.class(Loop)

---@param sim cw.Simulation
---@return number[] times
---@return cw.Action action
function Loop:schedule(sim)
  local from, times = self.from or math.max(0, sim.duration - self.period), {}
  local last = from + self.period * (self.frames - 1) / self.frames
  if last > sim.duration * (1 + hook.ROUNDING) then
    errors.raise("cw.loop: its last frame, at t = %g, is after the duration, %g; write duration = %.4g", last,
      sim.duration, 1.001 * (from + self.period))
  elseif from < sim.time * (1 - hook.ROUNDING) and not self.used_by[sim] then
    errors.raise("cw.loop: it begins at t = %g, but the simulation is at %g and cannot go back", from, sim.time)
  end
  self.used_by[sim] = true
  for i = 0, self.frames - 1 do
    local time = from + self.period * i / self.frames
    if time >= sim.time * (1 - hook.ROUNDING) then
      times[#times + 1] = math.min(math.max(time, sim.time), sim.duration) + 0.0
    end
  end
  return times, self.action
end

---A hook that fires `frames` times through one period, without its end.
---@param given cw.LoopOptions
---@param action cw.Action
---@return cw.Hook
return function(given, action)
  local self = options.check("cw.loop", given, RULES)
  self.action = options.value("cw.loop", "action", action, hook.action)
  self.used_by = setmetatable({}, { __mode = "k" })
  return seal(self, CLASS)
end
