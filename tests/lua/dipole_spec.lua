-- Dipoles, against their textbook field and by reciprocity.
local compare = require "compare"
local cw = require "cloakwave"
local support = require "support"

local pulse = cw.signals.gaussian { omega = 12, delay = 1.6, width = 0.25 }
local POINTS = { { 0, 0, 0 }, { 0.1, -0.1, 0.05 }, { 0, 0, -0.45 }, { -0.5, 0.2, 0.1 }, { 0.3, 0.6, -0.7 } }

---@param u number
---@return number, number, number the pulse and two derivatives
local function pulse_at(u)
  u = u - 1.6
  local envelope, rate, c, s = math.exp(-8 * u * u), -16 * u, math.cos(12 * u), math.sin(12 * u)
  return envelope * c, envelope * (rate * c - 12 * s), envelope * ((rate * rate - 160) * c - 24 * rate * s)
end

---@param dipole cw.DipoleOptions
---@param eps number
---@param mu number
---@return compare.Truth
local function textbook(dipole, eps, mu)
  local p, index = dipole.moment, math.sqrt(eps * mu)
  local factors = { E = 1 / eps, D = 1, H = 1, B = mu }
  if dipole.kind == "magnetic" then
    factors = { H = 1, B = mu, E = -mu, D = -eps * mu }
  end
  return function(field, x, y, z, t)
    x, y, z = x - dipole.position[1], y - dipole.position[2], z - dipole.position[3]
    local R = math.sqrt(x * x + y * y + z * z)
    local n, scale, result = { x / R, y / R, z / R }, factors[field] / (4 * math.pi * R), {}
    local f, slope, curvature = pulse_at(t - index * R)
    local along = n[1] * p[1] + n[2] * p[2] + n[3] * p[3]
    for i = 1, 3 do
      local j, k = i % 3 + 1, (i + 1) % 3 + 1
      if (field == "E" or field == "D") == (dipole.kind == "magnetic") then
        result[i] = scale * (slope / R + index * curvature) * (p[j] * n[k] - p[k] * n[j])
      else
        local near = (3 * n[i] * along - p[i]) * (f / R + index * slope) / R
        result[i] = scale * (near + (n[i] * along - p[i]) * index ^ 2 * curvature)
      end
    end
    return table.unpack(result)
  end
end

---What each of two dipoles does at the other: p . E, or -m . B. Reciprocity makes the two histories equal.
---@param geometry cw.Shell[]
---@param first cw.DipoleOptions
---@param second cw.DipoleOptions
---@return number mismatch over the largest value
local function reciprocity(geometry, first, second)
  local histories, gap, peak = {}, 0, 0
  for i, pair in ipairs { { first, second }, { second, first } } do
    local from, to = table.unpack(pair)
    from.signal = from.signal or pulse
    local sim = compare.quiet {
      radius = 1, duration = 4, tolerance = 1e-8, geometry = geometry, sources = cw.waves.dipole(from),
    }
    histories[i] = {}
    for step = 1, 25 do
      sim:advance(1.5 + step / 10)
      local x, y, z = sim:sample(to.kind == "magnetic" and "B" or "E", table.unpack(to.position))
      local product = x * to.moment[1] + y * to.moment[2] + z * to.moment[3]
      histories[i][step] = to.kind == "magnetic" and -product or product
    end
  end
  for step, value in ipairs(histories[1]) do
    gap, peak = support.max(gap, math.abs(value - histories[2][step])), support.max(peak, math.abs(value))
  end
  assert(peak > 1e-2, "the dipoles do not reach each other")
  return gap / peak
end

describe("a dipole", function()
  for _, kind in ipairs { "electric", "magnetic" } do
    local places = {
      ["at the centre"] = { 0, 0, 0 },
      ["in the core"] = { 0.05, 0.1, -0.08 },
      ["in a shell"] = { 0, 0, 0.45 },
      ["beside the body"] = { -0.6, 0.6, 0.3 },
      ["outside the ball"] = { 1.1, -0.2, 0.4 },
    }
    for place, position in pairs(places) do
      it(("of the %s kind %s passes interfaces that are none"):format(kind, place), function()
        local medium = cw.medium { eps = 1.5, mu = 1.2 }
        local dipole = { position = position, moment = { 0.3, -1, 0.6 }, signal = pulse, kind = kind }
        local sim = compare.quiet {
          radius = 1,
          duration = 3.5,
          background = medium,
          geometry = { cw.shell { inner = 0.25, outer = 0.7, medium = medium } },
          incident = cw.waves.dipole(dipole),
        }
        local where = { times = { 1.7, 2.2, 2.8, 3.5 }, points = { table.unpack(POINTS, position[3] == 0 and 2 or 1) } }
        compare.below(compare.error(sim, textbook(dipole, 1.5, 1.2), where), 1e-6)
      end)
    end
  end

  it("counts as incident only in 'incident', and in the background's medium", function()
    local function incident_part(key, position)
      local sim = compare.quiet {
        radius = 1,
        duration = 2,
        geometry = { cw.sphere { radius = 0.3, medium = cw.medium { index = 1.5 } } },
        [key] = cw.waves.dipole { position = position, moment = { 0, 0, 1 }, signal = pulse },
      }
      sim:advance(2)
      return (select(3, sim:sample("E", 0.1, 0.2, 0, "incident")))
    end
    local free = textbook({ position = { 0.6, 0, 0 }, moment = { 0, 0, 1 } }, 1, 1)
    assert.near(select(3, free("E", 0.1, 0.2, 0, 2)), incident_part("incident", { 0.6, 0, 0 }), 1e-11)
    assert.equal(0, incident_part("sources", { 0.6, 0, 0 }))
    assert.equal(0, incident_part("incident", { 0.1, 0, 0 }))
  end)

  it("leaves the static field when its signal ends on a constant", function()
    local sim = compare.quiet {
      radius = 1,
      duration = 16,
      geometry = { cw.sphere { radius = 0.3, medium = cw.medium { eps = 2 } } },
      sources = cw.waves.dipole {
        position = { 0, 0, 0 },
        moment = { 0, 0, 1 },
        signal = cw.signals.continuous { omega = 0, delay = 3, width = 0.5 },
      },
    }
    sim:advance(16)
    local screening = 3 / (2 + 2) -- of a dielectric sphere, 3 / (eps + 2)
    assert.near(screening * 2 / (4 * math.pi * 0.8 ^ 3), select(3, sim:sample("E", 0, 0, 0.8)), 1e-6)
  end)

  it("works in any length unit, and with a function as its signal", function()
    local unit = 1e-9
    local sim = compare.quiet {
      radius = unit,
      duration = 3 * unit,
      geometry = { cw.sphere { radius = 0.25 * unit, medium = cw.media.vacuum } },
      sources = cw.waves.dipole {
        position = { 0.6 * unit, 0, 0 },
        moment = { unit ^ 3, unit ^ 3, 0 },
        signal = function(t) return (pulse_at(t / unit)) end,
      },
    }
    local free = textbook({ position = { 0.6, 0, 0 }, moment = { 1, 1, 0 } }, 1, 1)
    local function truth(field, x, y, z, t) return free(field, x / unit, y / unit, z / unit, t / unit) end
    local points = { { 0, 0.1 * unit, 0 }, { -0.4 * unit, 0, 0.2 * unit } }
    local where = { times = { 2 * unit, 2.5 * unit }, points = points }
    compare.below(compare.error(sim, truth, where), 1e-6)
  end)

  it("has a finite field at its own position", function()
    local dipole = cw.waves.dipole { position = { 0.5, 0, 0 }, moment = { 0, 0, 1 }, signal = pulse }
    local sim = compare.quiet { radius = 1, duration = 2, sources = dipole }
    sim:advance(1.6)
    assert.same({ 0, 0, 0 }, { sim:sample("E", 0.5, 0, 0) })
  end)
end)

describe("the energy beside a dipole", function()
  it("is warned about in a dispersive layer, whose poles hold a part of it", function()
    local medium = cw.medium { eps_poles = { cw.poles.drude { plasma = 4, gamma = 1 } } }
    local signal = cw.signals.gaussian { omega = 4, delay = 1, width = 0.4 }
    local sim = compare.quiet {
      radius = 1,
      duration = 1,
      tolerance = 1e-3,
      geometry = { cw.sphere { radius = 0.5, medium = medium } },
      sources = cw.waves.dipole { position = { 0, 0, 0 }, moment = { 0, 0, 1 }, signal = signal },
    }
    sim:advance(1)
    assert.matches("the energy leaves out", (support.warnings(function() sim:energy { inner = 0.3 } end)))
    assert.equal("", (support.warnings(function() sim:energy { inner = 0.5 } end)))
  end)
end)

describe("two dipoles are reciprocal", function()
  local function at(x, y, z, kind) return { position = { x, y, z }, moment = { 0.5 + y, -0.4, 1 - x }, kind = kind } end

  it("with one hidden in the cloak", function()
    local cloak = cw.shell { inner = 0.15, outer = 0.35, medium = cw.media.pendry { omega = 12, gamma = 0.01 } }
    compare.below(reciprocity({ cloak }, at(0.03, 0.05, -0.04), at(-0.4, 0.5, 0.2)), 1e-6)
  end)

  it("in dielectric layers around a conductor", function()
    local layers = {
      cw.sphere { radius = 0.1, medium = cw.media.pec },
      cw.shell { inner = 0.1, outer = 0.35, medium = cw.medium { eps = 4, mu = 1.5 } },
      cw.shell { inner = 0.35, outer = 0.8, medium = cw.medium { index = 1.3 } },
    }
    compare.below(reciprocity(layers, at(0.1, 0.1, -0.12), at(-0.3, 0.4, 0.2)), 1e-6)
    compare.below(reciprocity(layers, at(0.1, 0.1, -0.12, "magnetic"), at(-0.3, 0.4, 0.2)), 1e-6)
  end)

  it("with one in a dispersive layer", function()
    local medium = cw.medium {
      eps = 2,
      eps_poles = { cw.poles.drude { plasma = 8, gamma = 1 }, cw.poles.conductivity { sigma = 0.5 } },
      mu_poles = { cw.poles.lorentz { omega = 15, gamma = 3, strength = 0.3 } },
    }
    local shell = { cw.shell { inner = 0.1, outer = 0.45, medium = medium } }
    compare.below(reciprocity(shell, at(0.1, 0.15, -0.12), at(-0.5, 0.6, 0.2)), 1e-6)
    compare.below(reciprocity(shell, at(0.1, 0.15, -0.12, "magnetic"), at(-0.5, 0.6, 0.2)), 1e-6)
  end)
end)

describe("a dipole is refused", function()
  local function refusal(medium, x, message)
    local dipole = cw.waves.dipole { position = { x, 0, 0 }, moment = { 0, 0, 1 }, signal = pulse }
    local geometry = { cw.sphere { radius = 0.5, medium = medium } }
    assert.error_matches(function()
      cw.simulation { radius = 1, duration = 2, geometry = geometry, sources = dipole }
    end, message)
  end

  it("where it has no closed form", function()
    refusal(cw.media.pec, 0.2, "perfect conductor")
    refusal(cw.medium { eps = function(r) return 2 - r end }, 0.2, "graded layer")
    refusal(cw.medium { eps = { radial = 2, tangential = 3 } }, 0.2, "anisotropic layer")
  end)

  it("on or next to an interface", function()
    for _, x in ipairs { 0.4999, 0.5, 0.5001 } do
      refusal(cw.medium { index = 2 }, x, "so close to the interface at r = 0.5 .* limit of 2000 degrees")
    end
  end)
end)
