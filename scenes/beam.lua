-- A focused beam grazes the cloak: the part that enters bends round the hidden region and rejoins the rest.
local cw = require "cloakwave"

local p = cw.params { offset = 0.17, waist = 0.16, size = 700 }

local sim = cw.simulation {
  duration = 8,
  tolerance = 1e-4,
  geometry = { cw.shell { inner = 0.15, outer = 0.35, medium = cw.media.pendry { omega = 50, gamma = 0.001 } } },
  incident = cw.waves.beam {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    focus = { 0, p.offset, 0 },
    waist = p.waist,
    signal = cw.signals.continuous { omega = 50, delay = 3, width = 0.8 },
  },
}

local function picture(field, path)
  local size = { p.size, p.size * 9 // 16 }
  return cw.output.frames { field = field, path = path, size = size, title = "A beam grazing the cloak" }
end

sim:run {
  cw.at({ sim.duration }, picture("Ez", "beam/beam.png")),
  cw.at({ sim.duration }, picture("|S|", "beam/flow.png")),
}
