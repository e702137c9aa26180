-- Media, geometry and their errors.
local cw = require "cloakwave"
local support = require "support"

local function near(value, re, im, tolerance)
  local error = math.sqrt((value.re - re) ^ 2 + (value.im - im) ^ 2)
  assert(error <= (tolerance or 1e-12) * math.max(1, math.abs(re), math.abs(im)),
    ("%.15g%+.15gi is not %.15g%+.15gi"):format(value.re, value.im, re, im))
end

local function fails(text, action)
  local ok, message = pcall(action)
  assert.is_false(ok)
  assert.matches(text, message, 1, true)
  assert.matches("media_spec.lua:%d+:", message)
end

local function warnings_of(action)
  local warnings = support.listen()
  local ok, message = pcall(action)
  cw.configure { on_warning = false }
  assert(ok, message)
  return warnings
end

local function ball(given)
  return cw.sphere { radius = 0.5, medium = cw.medium(given) }
end

local function mapped(map, dispersion)
  local medium = cw.media.transform { omega = 10, map = map, dispersion = dispersion }
  return cw.shell { inner = 0.2, outer = 0.5, medium = medium }
end

local function simulate(geometry, background, delay)
  return cw.simulation {
    radius = 1,
    duration = 0.1,
    tolerance = 1e-3,
    geometry = geometry,
    background = background,
    incident = cw.waves.plane {
      direction = { 1, 0, 0 },
      polarization = { 0, 0, 1 },
      signal = cw.signals.gaussian { omega = 10, delay = delay or 12, width = 1.5 },
    },
  }
end

local function has_edge(sim, r)
  for _, edge in ipairs(sim:info().edges) do
    if math.abs(edge - r) < 1e-9 then
      return true
    end
  end
  return false
end

describe("medium:at", function()
  it("gives each pole's formula at s = -i omega", function()
    local function eps(pole) return cw.medium { eps = 2, eps_poles = { pole } }:at(0, 2).eps end
    near(eps(cw.poles.drude { plasma = 3, gamma = 1 }), 2 - 9 / 5, 9 / 10)
    near(eps(cw.poles.lorentz { omega = 3, gamma = 1, strength = 2 }), 2 + 18 * 5 / 29, 18 * 2 / 29)
    near(eps(cw.poles.debye { tau = 1.5, strength = 4 }), 2 + 4 / 10, 12 / 10)
    near(eps(cw.poles.conductivity { sigma = 3 }), 2, 1.5)
  end)

  it("keeps directions, profiles and mu apart", function()
    local values = cw.medium {
      index = { radial = function(r) return 1 + r end, tangential = 3 },
      mu = 4,
      mu_poles = { cw.poles.conductivity { sigma = function(r) return 2 * r end, along = "radial" } },
    }:at(0.5, 2)
    near(values.eps.radial, 2.25, 0)
    near(values.eps.tangential, 9, 0)
    near(values.mu.radial, 4, 0.5)
    near(values.mu.tangential, 4, 0)
    assert.is_nil(values.eps.re)
  end)

  it("returns negative and complex constants as given", function()
    near(cw.medium { eps = -3 }:at(1, 7).eps, -3, 0)
    near(cw.medium { index = { re = 0.2, im = 3 } }:at(1, 7).eps, -8.96, 1.2)
    near(cw.medium { mu = { re = 2, im = 1 } }:at(1, 7).mu, 2, 1)
  end)

  it("gives Pendry's values, with separate losses", function()
    local medium = cw.media.pendry { omega = 10, gamma_e = 2 }
    fails("shell.medium:at", function() medium:at(0.3, 10) end)
    cw.shell { inner = 0.2, outer = 0.5, medium = medium }
    local values, radial = medium:at(0.3, 10), 5 / 27
    near(values.mu.radial, radial, 0)
    near(values.eps.tangential, 5 / 3, 0)
    near(values.eps.radial, 1 - (1 - radial) * 100 / 104, (1 - radial) * 20 / 104)
    fails("from 0.2 to 0.5", function() medium:at(0.1, 10) end)
    local exact = cw.media.pendry { omega = 10, gamma = 2, plasma = "complex" }
    near(cw.shell { inner = 0.2, outer = 0.5, medium = exact }.medium:at(0.3, 10).eps.radial, radial, 0)
  end)

  it("differentiates a map, on both sides of where its values cross 1", function()
    for _, dispersion in ipairs { "drude", "lorentz" } do
      local medium = mapped(function(r) return 0.5 * math.sin(4 * (r - 0.2)) end, dispersion).medium
      for r = 0.2, 0.5, 0.025 do
        local f, slope = 0.5 * math.sin(4 * (r - 0.2)), 2 * math.cos(4 * (r - 0.2))
        near(medium:at(r, 10).eps.tangential, slope, 0, 1e-10)
        near(medium:at(r, 10).mu.radial, (f / r) ^ 2 / slope, 0, 1e-10)
        near(medium:at(r, 1e9).eps.tangential, math.max(slope, 1), 0, 1e-10)
      end
    end
  end)

  it("takes a map's limits where it or its slope vanishes", function()
    near(mapped(function(r) return (r - 0.2) ^ 2 end).medium:at(0.2, 10).eps.radial, 0, 0)
    local lens = cw.media.transform { omega = 10, map = function(r) return 2 * r - r * r end }
    near(cw.sphere { radius = 0.5, medium = lens }.medium:at(0, 10).eps.radial, 2, 0, 1e-10)
  end)
end)

describe("the metals", function()
  -- Micrometres, n and k of the same fits, from the refractiveindex.info database (Rakic-LD).
  local PUBLISHED = {
    gold = { { 1.2499, 0.37924, 7.7361 }, { 0.62346, 0.32432, 3.0630 }, { 0.41609, 1.4122, 1.7441 } },
    silver = { { 1.2430, 0.28978, 8.0929 }, { 0.62468, 0.14257, 3.7474 }, { 0.41340, 0.14871, 1.9714 } },
    aluminum = { { 1.2416, 1.2767, 12.027 }, { 0.61817, 1.2723, 7.1563 }, { 0.41499, 0.49088, 4.8882 } },
    copper = { { 1.2376, 0.32537, 8.2260 }, { 0.61488, 0.36943, 3.3746 }, { 0.41593, 1.3033, 2.2558 } },
  }

  it("have their published indices, in any unit", function()
    for name, rows in pairs(PUBLISHED) do
      for i, row in ipairs(rows) do
        local unit, wavelength, n, k = 10.0 ^ (3 - 4 * i), table.unpack(row)
        local eps = cw.media[name] { unit = unit }:at(0, 2 * math.pi * unit / (wavelength * 1e-6)).eps
        near(eps, n * n - k * k, 2 * n * k, 2e-4)
      end
    end
  end)

  it("warn outside their range only", function()
    local function gold(unit) return cw.sphere { radius = 0.05, medium = cw.media.gold { unit = unit } } end
    assert.same({}, warnings_of(function() simulate({ gold(1e-6) }, nil, 0) end))
    assert.matches("the fit of gold", warnings_of(function() simulate({ gold(1e-7) }, nil, 0) end)[1])
    assert.equal(1, #warnings_of(function()
      cw.mie { geometry = cw.layers { shell = gold(1e-6), count = 3 }, omega = 0.5 }
    end))
    fails("'unit' is missing", function() cw.media.gold {} end)
  end)
end)

describe("cw.layers", function()
  it("gives each layer the dispersion at its middle", function()
    local graded = ball {
      eps = { radial = function(r) return 1 + r end, tangential = 2 },
      mu_poles = { cw.poles.debye { tau = function(r) return 1 + r end, strength = 2 } },
    }
    local pendry = cw.shell { inner = 0.2, outer = 0.5, medium = cw.media.pendry { omega = 10, gamma_m = 1 } }
    for _, shell in ipairs { graded, pendry, mapped(function(r) return (r - 0.2) ^ 2 / 0.18 end, "lorentz") } do
      local layers, edge = cw.layers { shell = shell, count = 7 }, shell.inner
      assert.equal(7, #layers)
      for _, layer in ipairs(layers) do
        assert.equal(edge, layer.inner)
        edge = layer.outer
        for name, tensor in pairs(shell.medium:at((layer.inner + layer.outer) / 2, 13)) do
          local found = layer.medium:at(layer.inner, 13)[name]
          near(found.radial, tensor.radial.re, tensor.radial.im)
          near(found.tangential, tensor.tangential.re, tensor.tangential.im)
        end
      end
      assert.equal(shell.outer, edge)
    end
  end)
end)

describe("a geometry", function()
  it("takes nested lists in any order, and interfaces that differ by rounding", function()
    local glass = cw.medium { eps = 2 }
    local sim = simulate {
      { cw.layers { shell = cw.shell { inner = 0.3, outer = 0.5, medium = glass }, count = 2 } },
      cw.sphere { radius = 0.1 + 0.2, medium = cw.media.vacuum },
    }
    assert.is_true(has_edge(sim, 0.3) and has_edge(sim, 0.4) and has_edge(sim, 0.5))
  end)

  it("is meshed at kinks, jumps, and where a map's value crosses 1", function()
    local sim = simulate { ball { eps = function(r) return (r < 0.123 and 3 or 2) + math.abs(r - 0.377) end } }
    assert.is_true(has_edge(sim, 0.123) and has_edge(sim, 0.377))
    assert.is_true(has_edge(simulate { mapped(function(r) return (r - 0.2) ^ 2 / 0.18 end) }, 0.29))
  end)

  it("warns of a feature so narrow that others like it may be missed, but not of a step or a cusp", function()
    local function warnings_for(eps)
      local geometry = { cw.sphere { radius = 1, medium = cw.medium { eps = eps } } }
      return warnings_of(function() cw.mie { geometry = geometry, omega = 1 } end)
    end
    local warnings = warnings_for(function(r) return 2 + math.exp(-((r - 0.4) / 2e-4) ^ 2) end)
    assert.matches("'eps' has a feature at r = 0.%d+ that is narrower than 1/1000", warnings[1])
    assert.same({}, warnings_for(function(r) return r < 0.4 and 3 or 2 + math.abs(r - 0.7) end))
  end)

  it("warns of a noisy profile", function()
    local rounded = ball { eps = function(r) return 2 + math.floor(r * 1e7) / 1e7 end }
    local warnings = warnings_of(function() cw.mie { geometry = rounded, omega = 1 } end)
    assert.equal(1, #warnings)
    assert.matches("'eps' is noisy .* 2e%-08 of its peak", warnings[1])
  end)
end)

describe("bad input:", function()
  it("a constant at or below zero names the pole that has its value", function()
    local _, message = pcall(simulate, { ball { eps = -3 } })
    assert.matches("media_spec.lua:%d+: .*unstable in time", message)
    assert.near(20, tonumber(message:match "cw.poles.drude { plasma = ([%d.]+)"), 0.05)
    fails('along = "radial"', function() simulate { ball { mu = { radial = 0 } } } end)
    fails("cw.poles.conductivity", function() simulate { ball { eps = { re = 2, im = 1 } } } end)
    fails("unstable in time", function() simulate { ball { mu = function(r) return 0.25 - r end } } end)
  end)

  it("a negative loss", function()
    fails("negative loss", function() cw.poles.drude { plasma = 1, gamma = -1 } end)
    fails("negative loss", function() cw.media.pendry { omega = 1, gamma_m = -1 } end)
    fails("negative loss", function() cw.medium { eps = { re = 1, im = -1 } } end)
    local pole = cw.poles.conductivity { sigma = function(r) return 0.25 - r end }
    fails("negative loss", function() simulate { ball { eps_poles = { pole } } } end)
  end)

  it("layers that overlap, leave the ball or are not layers", function()
    fails("overlap", function() simulate { ball {}, cw.shell { inner = 0.1, outer = 0.9, medium = cw.media.pec } } end)
    fails("beyond 'radius'", function() simulate { cw.sphere { radius = 2, medium = cw.media.pec } } end)
    fails("larger than 'inner'", function() cw.shell { inner = 2, outer = 1, medium = cw.media.pec } end)
    fails("'geometry[2]' must be", function() simulate { ball {}, cw.media.pec } end)
    fails("'medium' must be a medium", function() cw.sphere { radius = 1, medium = 2.25 } end)
    local endless = {}
    endless[1] = endless
    fails("nested deeper", function() simulate(endless) end)
    local many = cw.layers { shell = ball {}, count = 2000 }
    fails("limit of 2000", function() simulate { many, many } end)
  end)

  it("profiles that are NaN, infinite or random", function()
    fails("NaN", function() simulate { ball { eps = function(r) return math.sqrt(0.4 - r) end } } end)
    fails("without bound at r = 0", function() simulate { ball { eps = function(r) return 1 / r end } } end)
    fails("too irregular", function() simulate { ball { eps = function() return 1 + math.random() end } } end)
  end)

  it("singular maps and misplaced cloaks", function()
    fails("must increase", function() simulate { mapped(function(r) return 1 - r end) } end)
    fails("is infinite at r = 0.2", function() simulate { mapped(function(r) return math.sqrt(r - 0.2) end) } end)
    fails("is zero at r = 0.5", function() simulate { mapped(function(r) return 0.5 - (0.5 - r) ^ 2 end) } end)
    fails("jumps", function() simulate { mapped(function(r) return r < 0.3 and r / 2 or r end) } end)
    local pendry = cw.media.pendry { omega = 10 }
    fails("'inner' above 0", function() simulate { cw.sphere { radius = 0.5, medium = pendry } } end)
  end)

  it("a background that is not plain", function()
    fails("non-dispersive", function() simulate({}, cw.media.gold { unit = 1e-6 }) end)
    fails("non-dispersive", function() simulate({}, cw.media.pec) end)
    fails("give one of the two", function() cw.medium { eps = 2, index = 2 } end)
  end)
end)
