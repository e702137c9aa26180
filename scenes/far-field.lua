-- Where a glass sphere sends the light: its bistatic radar cross section in the planes of E and of H.
-- The wave comes from the left.
local cw = require "cloakwave"

local p = cw.params { size = 6.0, index = 1.5 }

local sim = cw.simulation {
  radius = 1,
  duration = 30,
  geometry = { cw.sphere { radius = 1, medium = cw.medium { index = p.index } } },
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = p.size, delay = 5, width = 0.6 },
  },
}
local far = cw.monitors.far_field { omega = p.size }
sim:run { far }

local angles, plane_of_E, plane_of_H = {}, {}, {}
for i = 1, 721 do
  angles[i] = math.rad((i - 1) / 2)
  local ahead, aside = math.cos(angles[i]), math.sin(angles[i])
  plane_of_E[i] = far:radar_cross_section({ ahead, 0, aside })[1] / math.pi
  plane_of_H[i] = far:radar_cross_section({ ahead, aside, 0 })[1] / math.pi
end

cw.plot {
  path = "far-field/far-field.png",
  title = ("Radar cross section / πa², index %g, ka = %g"):format(p.index, p.size),
  polar = true,
  yscale = "log",
  series = {
    { x = angles, y = plane_of_E, label = "plane of E" },
    { x = angles, y = plane_of_H, label = "plane of H" },
  },
}
