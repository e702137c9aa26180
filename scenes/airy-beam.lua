-- An Airy beam, given by its profile on one plane, bends along a parabola round a cloak that its side lobes cross.
local cw = require "cloakwave"

local p = cw.params { size = 700 }

---Ai(x) by its power series, and by its asymptotic form for x < -7.
local function airy(x)
  if x < -7 then
    local z = 2 / 3 * (-x) ^ 1.5
    local phase = z + math.pi / 4
    local wave = math.sin(phase) * (1 - 385 / 10368 / z ^ 2) - 5 / 72 / z * math.cos(phase)
    return wave / math.sqrt(math.pi * math.sqrt(-x))
  end
  local f, g, sum = 0.355028053887817, -0.258819403792807 * x, 0
  local cube = x ^ 3
  for k = 3, x < 6 and 90 or 0, 3 do
    sum, f, g = sum + f + g, f * cube / (k * (k - 1)), g * cube / (k * (k + 1))
  end
  return sum
end

local beam = cw.waves.from_plane {
  direction = { 1, 0, 0 },
  u = { 0, 1, 0 },
  origin = { -0.6, 0.25, 0 },
  extent = 1.9,
  E = function(a, b) return 0, 2 * airy(a / 0.1) * math.exp(-(a / 0.65) ^ 2 - (b / 0.4) ^ 2) end,
  signal = cw.signals.gaussian { omega = 50, delay = 7, width = 1.5 },
}

local sim = cw.simulation {
  duration = 7.6,
  tolerance = 1e-3,
  geometry = { cw.shell { inner = 0.09, outer = 0.2, medium = cw.media.pendry { omega = 50, gamma = 0.001 } } },
  incident = beam,
}

sim:run {
  cw.at_end(cw.output.frames {
    field = "Ez",
    path = "airy-beam/airy-beam.png",
    size = { p.size, p.size * 9 // 16 },
    extent = 1.4,
    center = { 0, 0.15 },
    title = "An Airy beam bending round a cloak",
  }),
}
