-- A hologram: the scene draws the fringes of a ring of twelve foci as a PNG file, and puts that in a lens's pupil.
local cw = require "cloakwave"

local p = cw.params { size = 600, pixels = 48 }

local OMEGA, NA, RING = 20, 0.6, 1.1
local signal = cw.signals.harmonic { omega = OMEGA }
local speck = { cw.sphere { radius = 0.01, medium = cw.media.vacuum } }

-- On the plane z = 0, these plane waves make the fringes that the pupil needs, with x and y for a and b.
local fringes = {}
for i = 1, 12 do
  local x, y = RING * math.cos(i * math.pi / 6), RING * math.sin(i * math.pi / 6)
  fringes[i] = cw.waves.plane { direction = { x, y, 0 }, polarization = { 0, 0, 1 }, signal = signal,
    amplitude = (-1) ^ i }
end
cw.output.frames {
  field = "Ez", path = "hologram/mask.png", size = p.pixels, extent = 1, range = { -5, 5 },
  colormap = "gray", levels = 0, bare = true, outlines = false, part = "incident",
}(cw.solve { omega = OMEGA * NA * RING, geometry = speck, incident = fringes })

local mask = cw.image { path = "hologram/mask.png" }
local hologram = cw.waves.lens {
  direction = { 0, 0, 1 },
  u = { 1, 0, 0 },
  na = NA,
  pupil = function(a, b) return 2 * mask(a, b) - 1, 0 end,
}

cw.output.frames {
  field = "|E|", path = "hologram/hologram.png", size = p.size, extent = 1.7, part = "incident", outlines = false,
  title = "The focus of a hologram",
}(cw.solve { omega = OMEGA, tolerance = 1e-3, geometry = speck, incident = hologram })
