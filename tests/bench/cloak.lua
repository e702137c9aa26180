-- The headline scene: the paper's pulse on its cloak to t = 11, with eight 800-pixel frames.
-- `frames` asks for a sequence instead, `custom` gives the wave as a formula, and `check` prints the error.
-- `open` leaves out the ball, and fills frames of 1280 x 720 that are as high as it was.
local cw = require "cloakwave"

local p = cw.params { frames = 0, custom = false, duration = 11.0, check = false, open = false }

local cos, exp = math.cos, math.exp

local function formula(x, _, _, t)
  local u = t - x - 4
  return 0, 0, cos(40 * u + 160) * exp(-2 * u * u)
end

local sim = cw.simulation {
  radius = not p.open and 1 or nil,
  duration = p.duration,
  geometry = { cw.shell { inner = 0.15, outer = 0.35, medium = cw.media.pendry { omega = 40, gamma = 0.001 } } },
  incident = p.custom and cw.waves.custom { E = formula } or cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = 40, delay = 4, width = 0.5, phase = 160 },
  },
}

if p.check then
  print("error", dofile("tests/lua/exact.lua").error(sim, "cloak-pulse"))
  return
end

local frames = cw.output.frames {
  field = "Dz", size = p.open and { 1280, 720 } or 800, extent = p.open and 1280 / 720 or nil, path = "%04d.png",
}
if p.frames > 0 then
  local dt = 5 / p.frames
  sim:run { cw.every(dt, frames, { from = 2.5, to = 7.5 - dt }) }
else
  sim:run { cw.at({ 3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5 }, frames) }
end
print("elements", sim:info().elements, "steps", sim:info().steps)
