-- A short pulse crosses a random cloud of glass beads. Its front comes out bent, and a speckle of light that was
-- scattered many times trails it. Lengths are in units of the beads' radius.
local cw = require "cloakwave"

local p = cw.params { count = 40, index = 2.0, omega = 1.5, width = 2.0, seed = 1, format = "png", interval = 5.0 }

-- A slab of beads that keep a gap of at least half their radius.
math.randomseed(p.seed)
local glass, beads = cw.medium { index = p.index }, {}
local half = { 5 * (p.count / 40) ^ (1 / 3), 11 * (p.count / 40) ^ (1 / 3), 2.5 * (p.count / 40) ^ (1 / 3) }
while #beads < p.count do
  local center, clear = {}, true
  for axis = 1, 3 do
    center[axis] = half[axis] * (2 * math.random() - 1)
  end
  for _, bead in ipairs(beads) do
    local x, y, z = table.unpack(bead.center)
    clear = clear and (x - center[1]) ^ 2 + (y - center[2]) ^ 2 + (z - center[3]) ^ 2 > 2.5 ^ 2
  end
  beads[#beads + 1] = clear and cw.sphere { center = center, radius = 1, medium = glass } or nil
end

local delay = half[1] + 1 + 5 * p.width
local sim = cw.simulation {
  duration = delay + half[1] + 19,
  tolerance = 1e-2,
  geometry = beads,
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = p.omega, delay = delay, width = p.width },
  },
}

local film = p.format ~= "png"
local output = (film and cw.output.movie or cw.output.frames) {
  path = film and "random-cloud/random-cloud." .. p.format or "random-cloud/%02d.png",
  title = "A pulse through a random cloud",
  field = "Ez",
  center = { 4, 0 },
  extent = 4.2 * half[1],
  size = { 780, 540 },
  range = { -1, 1 },
}
sim:run { cw.every(film and 0.15 or p.interval, output, { from = film and delay - 12 or delay }) }
