-- A pulse meets a conducting spheroid in a cloak of the same shape, from ahead and from the side. The cloak is the
-- medium of a map that makes the conductor look a third of its size; the wave flows round it and closes behind.
local cw = require "cloakwave"

local p = cw.params { omega = 10.0, gamma = 0.3, width = 0.9, tolerance = 0.05 }

local A, B = 0.3, 0.5 -- the cloak's semi-axes; the conductor's are half of them

local function map(rho, z)
  local s = math.sqrt((rho / A) ^ 2 + (z / B) ^ 2)
  local scale = (1 + (s - 1) * 5 / 3) / s
  return scale * rho, scale * z
end

local geometry = {
  cw.spheroid { equatorial = A, polar = B, medium = cw.media.mapped { map = map, omega = p.omega, gamma = p.gamma } },
  cw.spheroid { equatorial = A / 2, polar = B / 2, medium = cw.media.pec },
}
local delay = 4 * p.width

local figure <close> = cw.figure {
  path = "spheroidal-cloak/spheroidal-cloak.png",
  field = "Ey",
  plane = "xz",
  extent = 1.1,
  size = 500,
  range = { -1.2, 1.2 },
}
for _, case in ipairs { { "From ahead", { 0, 0, 1 } }, { "From the side", { 1, 0, 0 } } } do
  local signal = cw.signals.gaussian { omega = p.omega, delay = delay, width = p.width }
  local sim <close> = cw.simulation {
    duration = delay + 0.4,
    tolerance = p.tolerance,
    geometry = geometry,
    incident = cw.waves.plane { direction = case[2], polarization = { 0, 1, 0 }, signal = signal },
  }
  sim:advance(sim.duration)
  figure:add(sim, { title = case[1] })
end
figure:save()
