-- A dipole at one end of a bent chain of silicon beads sends a pulse along it, from one magnetic resonance to the
-- next. Lengths are in units of the beads' radius.
local cw = require "cloakwave"

local p = cw.params { count = 14, spacing = 2.3, omega = 0.81, width = 25.0, format = "png", interval = 30.0 }

-- The beads lie on an arc: each is the one before, turned about the origin.
local silicon, bend = cw.medium { index = 3.5 }, 22
local step, beads = 2 * math.asin(p.spacing / (2 * bend)), {}
local function turn(place) return { axis = { 0, 0, 1 }, angle = ((p.count + 1) / 2 - place) * step } end
for i = 1, p.count do
  beads[i] = cw.sphere({ center = { 0, bend, 0 }, radius = 1, medium = silicon }):rotate(turn(i))
end

local signal = cw.signals.gaussian { omega = p.omega, delay = 4.5 * p.width, width = p.width }
local dipole = cw.waves.dipole { position = { 0, bend, 0 }, moment = { 0, 0, 100 }, kind = "magnetic", signal = signal }
local sim = cw.simulation {
  duration = 10.5 * p.width,
  tolerance = 1e-3,
  geometry = beads,
  sources = dipole:rotate(turn(0)),
}

local film = p.format ~= "png"
local output = (film and cw.output.movie or cw.output.frames) {
  path = film and "bead-chain/bead-chain." .. p.format or "bead-chain/%02d.png",
  title = "Light along a chain of beads",
  field = "Hz",
  center = { 0, bend - 3 },
  extent = 19,
  size = { 960, 400 },
  range = { -15, 15 },
}
sim:run { cw.every(film and 0.7 or p.interval, output, { from = 3 * p.width }) }
