-- Random scenes for the property tests. Seed math.random first.
local cw = require "cloakwave"
local support = require "support"

local scenes = {}

local function between(low, high)
  return low + (high - low) * math.random()
end

local function log_between(low, high)
  return low * (high / low) ^ math.random()
end

local function pick(list)
  return list[math.random(#list)]
end

local function plane_wave(omega, radius)
  local x, y, z = between(-1, 1), between(-1, 1), between(-1, 1)
  local a, b, c = between(-1, 1), between(-1, 1), between(-1, 1)
  local width = log_between(2, 20) / omega
  local delay = pick { 0, 7 * width + 2 * radius }
  local signal = pick { cw.signals.gaussian, cw.signals.gaussian, cw.signals.continuous }
  local wave = cw.waves.plane {
    direction = { x, y, z },
    polarization = { y * c - z * b, z * a - x * c, x * b - y * a },
    amplitude = log_between(1e-3, 1e3),
    signal = signal { omega = omega, delay = delay, width = width, phase = between(0, 6) },
  }
  return wave, delay + 2 * width
end

local function around(geometry, outer, omega, periods)
  local radius = outer * between(1.02, 2.5)
  local incident, passed = plane_wave(omega, radius)
  return {
    radius = radius,
    duration = passed + 2 * radius + periods * 2 * math.pi / omega,
    geometry = geometry,
    incident = incident,
    tolerance = 10.0 ^ -math.random(3, 10),
  }
end

---A Pendry cloak, thick or very thin, in any unit.
---@param largest number the greatest size parameter
function scenes.cloak(largest)
  local outer = log_between(1e-9, 1e6)
  local omega = log_between(0.5, largest) / outer
  local medium = cw.media.pendry {
    omega = omega * between(0.8, 1.25),
    gamma_e = omega * log_between(1e-5, 0.1),
    gamma_m = omega * log_between(1e-5, 0.1),
  }
  local inner = outer * pick { between(0.05, 0.9), 1 - log_between(0.003, 0.1) }
  return around({ cw.shell { inner = inner, outer = outer, medium = medium } }, outer, omega, log_between(3, 100))
end

local function random_medium(omega, inner, outer)
  local function ramp(low, high)
    return function(r) return low + (high - low) * ((r - inner) / (outer - inner)) ^ 2 end
  end
  local loss = omega * log_between(1e-3, 0.5)
  local function drude(plasma)
    return { cw.poles.drude { plasma = plasma, gamma = loss } }
  end
  return pick {
    function() return cw.medium { index = log_between(0.6, 6) } end,
    function() return cw.medium { eps = log_between(1, 9), mu = log_between(0.5, 4) } end,
    function() return cw.medium { eps = ramp(between(1, 6), between(1, 6)) } end,
    function() return cw.media.pec end,
    function() return cw.medium { eps_poles = drude(omega * between(1.3, 1.8)) } end,
    function() return cw.medium { eps_poles = drude(omega * log_between(2, 100)) } end,
    function() return cw.medium { eps_poles = { cw.poles.conductivity { sigma = omega * log_between(0.1, 1e5) } } } end,
    function()
      return cw.medium { eps = 2, eps_poles = { cw.poles.debye { tau = between(0.1, 3) / omega, strength = 20 } } }
    end,
    function()
      local pole = cw.poles.lorentz { omega = omega * between(0.7, 1.5), gamma = loss, strength = between(0.1, 3) }
      return cw.medium { eps = 1.5, eps_poles = { pole }, mu_poles = drude(omega) }
    end,
    function() return cw.medium { eps_poles = drude(ramp(0.5 * omega, 1.5 * omega)) } end,
    inner > 0 and function()
      return cw.medium { eps = { radial = log_between(0.3, 6), tangential = log_between(0.5, 6) } }
    end or nil,
  }()
end

---Up to four layers of any media, with gaps, in a background.
---@param largest number the greatest size parameter
function scenes.layered(largest)
  local size = log_between(1e-9, 1e6)
  local omega, geometry, outer = log_between(0.05, largest) / size, {}, size
  for layer = math.random(4), 1, -1 do
    local inner = outer * pick { between(0.3, 0.9), between(0.3, 0.9), 1 - log_between(0.003, 0.1) }
    if layer == 1 and math.random() < 0.7 then
      geometry[#geometry + 1] = cw.sphere { radius = outer, medium = random_medium(omega, 0, outer) }
    else
      geometry[#geometry + 1] = cw.shell { inner = inner, outer = outer, medium = random_medium(omega, inner, outer) }
    end
    outer = inner * pick { 1, 1, 0.8 }
  end
  local scene = around(geometry, size, omega, log_between(3, 60))
  scene.background = pick { cw.media.vacuum, cw.medium { eps = 1.77 }, cw.medium { eps = 1.3, mu = 2 } }
  return scene
end

---Asserts that a random scene is within its tolerance of a far finer run. Only the tightest tolerances may come with a
---warning, of round-off, and the error must then be within what that names.
---@param kind "cloak"|"layered"
---@param seed integer
---@param largest number the greatest size parameter
function scenes.check(kind, seed, largest)
  math.randomseed(seed)
  local scene = scenes[kind](largest)
  local warnings, built = support.warnings(function() return cw.simulation(scene) end)
  local sim <close> = built
  local measured = sim:estimate_error()
  local limit = tonumber(warnings:match "rounding may leave an error of up to ([^,]+)") or scene.tolerance
  assert(measured <= limit, ("an error of %.1e at a tolerance of %g. %s"):format(measured, scene.tolerance, warnings))
  assert(warnings == "" or scene.tolerance < 1e-8 and warnings:find "rounding", warnings)
end

return scenes
