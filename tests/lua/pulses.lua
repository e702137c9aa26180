-- The small scenes that the specs of spectra and of energy are made of.
local cw = require "cloakwave"

local pulses = {}

---@param omega number
---@param delay number
---@param width number
---@return cw.Signal
function pulses.signal(omega, delay, width)
  return cw.signals.gaussian { omega = omega, delay = delay, width = width }
end

---A plane wave along x, polarized along z.
---@param ... number omega, delay and width
---@return cw.Wave
function pulses.plane(...)
  return cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = pulses.signal(...) }
end

---@param radius number
---@param medium table the keys of cw.medium
---@return cw.Shell[]
function pulses.sphere(radius, medium)
  return { cw.sphere { radius = radius, medium = cw.medium(medium) } }
end

---A glass bead in a pulse with the band 2 to 6, and any keys replaced.
---@param changes? table
---@return cw.Simulation
function pulses.bead(changes)
  local scene = {
    radius = 0.8,
    duration = 20,
    geometry = pulses.sphere(0.5, { eps = 3 }),
    incident = pulses.plane(4, 5, 0.6),
  }
  for key, value in pairs(changes or {}) do
    scene[key] = value
  end
  return cw.simulation(scene)
end

return pulses
