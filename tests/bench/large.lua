-- Large scenes. "sphere": a plane pulse on glass of size parameter `size`, against the Mie series.
-- "rank": a formula that drives every order of every degree up to about `size`, against its own field in an empty ball.
local cw = require "cloakwave"

local p = cw.params { case = "sphere", size = 400.0 }

local function report(sim, gap)
  local info = sim:info()
  print("lmax", info.lmax, "problems", info.problems, "unknowns", info.unknowns, "steps", info.steps, "error", gap)
end

local function sphere()
  -- A little loss ends the ringing within the run, so that the spectrum can be compared.
  local glass = cw.medium { eps = 2.25, eps_poles = { cw.poles.conductivity { sigma = 3 } } }
  local geometry = { cw.sphere { radius = 1, medium = glass } }
  local width = 20 / p.size
  local sim = cw.simulation {
    radius = 1,
    duration = 14 * width + 14,
    geometry = geometry,
    incident = cw.waves.plane {
      direction = { 1, 0, 0 },
      polarization = { 0, 0, 1 },
      signal = cw.signals.gaussian { omega = p.size, delay = 1 + 7 * width, width = width },
    },
  }
  local spectrum = cw.monitors.cross_sections { omega = { p.size } }
  sim:run { spectrum }
  local exact = cw.mie({ geometry = geometry, omega = p.size }):cross_sections().scattering
  report(sim, math.abs(spectrum:result().scattering[1] / exact - 1))
end

-- Pulses from scattered directions at scattered times leave no order of any degree out.
local function rank()
  local omega = (p.size - 5.5 * p.size ^ (1 / 3)) / 1.9
  local width, count, waves = 5.6 / omega, math.ceil(p.size / 12), {}
  for i = 1, count do
    local z, azimuth = 1 - (2 * i - 1) / count, 2.4 * i
    local across, c, s = math.sqrt(1 - z * z), math.cos(azimuth), math.sin(azimuth)
    waves[i] = { across * c, across * s, z, -s, c, 1 + 6 * width + 0.618 * i % 1 }
  end
  local function formula(x, y, z, t)
    local ex, ey = 0, 0
    for i = 1, count do
      local w = waves[i]
      local u = (t - w[1] * x - w[2] * y - w[3] * z - w[6]) / width
      if u * u < 50 then
        local value = math.cos(5.6 * u) * math.exp(-u * u / 2)
        ex, ey = ex + w[4] * value, ey + w[5] * value
      end
    end
    return ex, ey, 0
  end
  local sim = cw.simulation { radius = 1, interface = 1, duration = 3 + 12 * width, incident = cw.waves.custom { E = formula } }
  local gap = 0
  sim:run {
    cw.every(0.5, function()
      local x, y, z = sim:sample("E", 0.3, -0.5, 0.4, "scattered")
      gap = math.max(gap, math.abs(x), math.abs(y), math.abs(z))
    end),
  }
  report(sim, gap)
end

({ sphere = sphere, rank = rank })[p.case]()
