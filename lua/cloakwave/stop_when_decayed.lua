-- cw.stop_when_decayed: a hook that ends the run once the waves have passed and the fields have died away.
local core = require "cloakwave.core.energy"
local hook = require "cloakwave.internal.run.hook"
local monitor = require "cloakwave.internal.monitors.monitor"
local options = require "cloakwave.internal.options"
local simulation = require "cloakwave.internal.simulation.simulation"

local NAME = "cw.stop_when_decayed"
local MAX_LOOKS = 100000

---@class cw.DecayOptions
---@field level? number of the fields, relative to their peak; default 1e-4
local RULES = { level = options.between(1e-12, 1):default(1e-4) }

local Decay = {}

---Energy is steady where a field oscillates, and includes what a medium holds, so one look decides.
---@param sim cw.Simulation
---@return number[] times
---@return function action
function Decay:schedule(sim)
  local state, handle = monitor.state(self), simulation.state(sim).handle
  if state.sim ~= sim then
    state.sim, state.peak = sim, 0
  end
  local info = sim:info()
  local quiet, radius = core.quiet_time(handle)
  local interval = math.max(radius / 2, info.omega_max > 0 and 4 / info.omega_max or 0, info.dt or 0,
    info.duration / MAX_LOOKS)
  return hook.regular_times(NAME, 0, interval, info.duration, sim.time), function()
    local energy = core.left(handle)
    state.peak = math.max(state.peak, energy)
    if sim.time >= quiet and energy <= state.options.level ^ 2 * state.peak then
      sim:stop()
    end
  end
end

local class = monitor.class(Decay)

---@param given? cw.DecayOptions
---@return cw.Hook
return function(given)
  return monitor.new(class, { name = NAME, options = options.check(NAME, given, RULES) })
end
