-- The simulation object. Each file in internal/methods/ is one of its methods.
local core = require "cloakwave.core.simulation"
local package_core = require "cloakwave.core.package"
local errors = require "cloakwave.internal.errors"
local geometry = require "cloakwave.internal.geometry.geometry"
local options = require "cloakwave.internal.options"
local runtime = require "cloakwave.internal.runtime"
local source = require "cloakwave.internal.fields.source"
local vector = require "cloakwave.internal.waves.vector"
local wave = require "cloakwave.internal.waves.wave"

local simulation = {}

---@class cw.SimulationState
---@field handle userdata
---@field options table the checked keys of cw.simulation
---@field dry_time? number the clock of a dry run

---@type table<cw.Simulation, cw.SimulationState>
local states = setmetatable({}, { __mode = "k" })

---@param sim any
---@return cw.SimulationState
function simulation.state(sim)
  return states[sim] or errors.raise("expected a simulation, not %s; call methods with a colon, as in sim:advance(t)",
    options.show(sim))
end

---@type table<string, fun(state: cw.SimulationState): number>
local properties = {
  time = function(state) return state.dry_time or core.time(state.handle) end,
  duration = function(state) return state.options.duration end,
  radius = function(state) return state.options.radius end,
}

local METHODS = "cloakwave.internal.methods."
local methods, members = {}, { time = true, duration = true, radius = true }
for _, module in ipairs(package_core.modules) do
  if module:sub(1, #METHODS) == METHODS then
    members[module:sub(#METHODS + 1)] = true
  end
end

local class = { __name = "cw.Simulation" }

---@param sim cw.Simulation
---@param key any
---@return any
function class.__index(sim, key)
  if properties[key] then
    return properties[key](simulation.state(sim))
  elseif members[key] then
    methods[key] = methods[key] or package_core.entry((require(METHODS .. key)))
    return methods[key]
  elseif type(key) == "string" then
    errors.raise("a simulation has no '%s'; %s", key, errors.suggest(key, members))
  end
end

---@param key any
function class.__newindex(_, key)
  errors.raise("a simulation's '%s' cannot be set%s", tostring(key), key == "time" and "; use sim:advance(t)" or "")
end

---@param sim cw.Simulation
function class.__close(sim)
  sim:close()
end

local vector_rule = options.choice("auto", "portable", "avx2", "avx512"):optional()

---In open space, a wave's band is measured in the ball that holds the spheres, if there are any.
---@param body table from geometry.describe
---@return number?
local function lit_radius(body)
  local radius
  for _, shell in ipairs(body.shells) do
    radius = math.max(radius or 0, vector.norm(shell.center or { 0, 0, 0 }) + shell.outer)
  end
  return radius
end

---Builds a simulation from checked options.
---@param o table
---@param quiet? boolean give no warnings
---@return cw.Simulation
function simulation.new(o, quiet)
  local body = geometry.describe(o, wave.frequency(o.incident) or wave.frequency(o.sources))
  local context = {
    radius = o.radius or lit_radius(body) or o.duration / 4,
    duration = o.duration,
    tolerance = o.tolerance,
    index = math.sqrt((body.background_eps or 1) * (body.background_mu or 1)),
  }
  local handle = core.new {
    radius = o.radius,
    duration = o.duration,
    tolerance = o.tolerance,
    interface = o.interface,
    lmax = o.lmax,
    mesh = o.mesh or {},
    stepper = o.stepper or {},
    geometry = body,
    incident = wave.describe(o.incident, context),
    sources = wave.describe(o.sources, context),
    initial = o.initial or {},
    threads = runtime.threads,
    vector = options.value("the environment", "CLOAKWAVE_VECTOR", runtime.vector, vector_rule),
    quiet = quiet,
  }
  -- The collector cannot see the engine's memory, and a sweep would pile it up.
  collectgarbage("step", math.min(core.info(handle).bytes // 1024, 1 << 20) // 1 | 0)
  local sim = setmetatable({}, class)
  states[sim] = { handle = handle, options = o }
  source.register(sim, handle)
  return sim
end

return simulation
