-- sim:info(): the resolution that was chosen.
local core = require "cloakwave.core.simulation"
local simulation = require "cloakwave.internal.simulation.simulation"

---@class cw.Info
---@field solver string the method, in a few words
---@field radius? number nil in open space
---@field reach number the geometry and the sources lie within this distance of the origin
---@field duration number
---@field tolerance number
---@field interface number
---@field lmax integer
---@field problems integer radial problems stepped
---@field unknowns integer of one radial problem
---@field elements integer
---@field degree integer of the elements
---@field edges number[] of the elements
---@field dt number
---@field stages integer 0 for Newmark
---@field steps integer
---@field start number the time of the first step, which may be negative
---@field omega_min number
---@field omega_max number
---@field peak number the size of E where the waves are injected
---@field boundary_poles integer
---@field bytes number
---@field flops_per_step number
---@field fits cw.SceneFit[] of the measured media
---@field threads integer
---@field vector "portable"|"avx2"|"avx512"

---@param sim cw.Simulation
---@return cw.Info
return function(sim)
  local state = simulation.state(sim)
  local info = core.info(state.handle)
  info.fits = state.options.fits or {}
  return info
end
