-- cw.mie against reference values, closed forms and Maxwell's equations.
local cw = require "cloakwave"

local function size(z) return math.sqrt(z.re ^ 2 + z.im ^ 2) end
local function apart(a, b) return size { re = a.re - b.re, im = a.im - b.im } end
local function times(a, re, im) return { re = a.re * re - a.im * im, im = a.re * im + a.im * re } end
local function ball(given) return cw.sphere { radius = 1, medium = cw.medium(given) } end

local function agree(expected, found, tolerance)
  assert.near(expected, found, tolerance * math.abs(expected))
end

local function agree_vectors(expected, found, tolerance)
  for i = 1, 3 do
    assert.near(0, apart(expected[i], found[i]), tolerance)
  end
end

local function pendry(given)
  return cw.shell { inner = 0.15, outer = 0.35, medium = cw.media.pendry(given) }
end

---The geometry of a scene in tests/data.
local function geometry_of(case)
  local recorder = setmetatable({ simulation = function(given) return given.geometry end }, { __index = cw })
  return (assert(loadfile("tests/data/" .. case .. ".lua", "t", { require = function() return recorder end }))())
end

---A lossy, magnetic body of every kind of layer in a background, lit obliquely.
local function mixture(unit)
  return cw.mie {
    omega = 6 / unit,
    background = cw.medium { eps = 1.7, mu = 1.2 },
    direction = { 1, 2, 2 },
    polarization = { 2, 1, -2 },
    geometry = {
      cw.sphere { radius = 0.3 * unit, medium = cw.medium { eps = function(r) return 3 - (r / unit) ^ 2 end } },
      cw.shell { inner = 0.3 * unit, outer = 0.5 * unit, medium = cw.medium { eps = { re = -2, im = 0.5 }, mu = 2 } },
      cw.shell {
        inner = 0.7 * unit,
        outer = unit,
        medium = cw.medium { eps = { radial = 2, tangential = { re = 3, im = 0.2 } }, mu = { radial = 0.5 } },
      },
    },
  }
end

describe("cw.mie's cross sections", function()
  it("meet every reference row to 1e-8", function()
    local rows = 0
    for line in io.lines "tests/data/cross-sections.csv" do
      local case, omega, scattering, extinction = line:match "^(.-),(.-),(.-),(.*)$"
      if tonumber(omega) then
        local found = cw.mie { geometry = geometry_of(case), omega = tonumber(omega) }:cross_sections()
        agree(tonumber(scattering), found.scattering, 1e-8)
        agree(tonumber(extinction), found.extinction, 1e-8)
        rows = rows + 1
      end
    end
    assert.equal(151, rows)
  end)

  -- A lossless body's absorption is set to 0, so its energy balance shows in the coefficients alone.
  it("of a lossless body rest on coefficients that conserve energy", function()
    local graded = cw.medium { eps = { radial = 2, tangential = function(r) return 3 + r end }, mu = 1.3 }
    local geometry = {
      cw.sphere { radius = 0.4, medium = cw.medium { eps = -3 } },
      cw.shell { inner = 0.5, outer = 1, medium = graded },
    }
    for _, list in ipairs { cw.mie({ geometry = geometry, omega = 7 }):coefficients() } do
      for _, c in ipairs(list) do
        assert.near(c.re, c.re ^ 2 + c.im ^ 2, 1e-11)
      end
    end
  end)

  it("follow Rayleigh's law for a tiny sphere", function()
    local found = cw.mie { geometry = ball { eps = 4 }, omega = 1e-6 }:cross_sections()
    agree(8 * math.pi / 3 * 1e-24 / 4, found.extinction, 1e-10)
    local lossy = cw.mie { geometry = ball { eps = { re = 1, im = 3 } }, omega = 1e-6 }:cross_sections()
    agree(4 * math.pi * 1e-6 / 2, lossy.absorption, 1e-10)
    local conductor = cw.mie { geometry = cw.sphere { radius = 1, medium = cw.media.pec }, omega = 1e-6 }
    agree(9 * math.pi * 1e-24, conductor:radar_cross_section(), 1e-10)
  end)

  it("match Wiscombe's efficiencies for large spheres", function()
    -- The test cases of his MIEV0 program: index, size parameter, scattering efficiency.
    for _, case in ipairs { { 1.33, 1e-5, 10000, 1.723857 }, { 1.5, 1, 100, 1.283697 }, { 10, 10, 10000, 1.795393 } } do
      local mie = cw.mie { geometry = ball { index = { re = case[1], im = case[2] } }, omega = case[3] }
      agree(case[4], mie:cross_sections().scattering / math.pi, 1e-6)
    end
  end)

  it("are the same by series and by Bessel functions", function()
    math.randomseed(4)
    for trial = 1, 12 do
      local omega = trial == 1 and 400 or 10 ^ (3 * math.random() - 1.5)
      local eps = { re = trial == 1 and 2.25 or 16 * math.random() - 6, im = trial % 2 == 0 and math.random() or 0 }
      local nearly = { radial = eps, tangential = { re = eps.re * (1 + 1e-14), im = eps.im } }
      local plain, series = cw.mie { geometry = ball { eps = eps }, omega = omega },
        cw.mie { geometry = ball { eps = nearly }, omega = omega }
      agree(plain:cross_sections().extinction, series:cross_sections().extinction, 1e-9)
      for _, r in ipairs { 0, 0.4, 0.99 } do
        agree_vectors({ plain:sample("E", 0.6 * r, 0, 0.8 * r) }, { series:sample("E", 0.6 * r, 0, 0.8 * r) }, 1e-8)
      end
    end
  end)

  it("of a good conductor tend to a perfect one's", function()
    local perfect = cw.mie { geometry = cw.sphere { radius = 1, medium = cw.media.pec }, omega = 3 }
    local good = cw.mie { geometry = ball { eps_poles = { cw.poles.conductivity { sigma = 1e16 } } }, omega = 3 }
    agree(perfect:cross_sections().scattering, good:cross_sections().scattering, 1e-7)
    assert.near(0, size(select(3, perfect:sample("E", 0.6, 0.8, 0))), 1e-12)
    assert.equal(0, size(select(3, perfect:sample("E", 0.5, 0, 0))))
  end)

  it("of a lossless cloak are the limit of small losses", function()
    local function at(gamma) return cw.mie { geometry = pendry { omega = 40, gamma = gamma }, omega = 38 } end
    local lossless, lossy = at(0):cross_sections(), at(1e-6):cross_sections()
    agree(lossy.scattering, lossless.scattering, 1e-6)
    agree(lossy.absorption, lossless.absorption, 1e-4)
  end)

  it("fall as a layered cloak gains layers", function()
    local function scattering(count)
      local layers = cw.layers { shell = pendry { omega = 40 }, count = count }
      return cw.mie { geometry = layers, omega = 40 }:cross_sections().scattering
    end
    assert.near(4, math.log(scattering(80) / scattering(160), 2), 0.2)
  end)

  it("do not depend on the unit, and vanish with no body", function()
    agree(mixture(1):cross_sections().absorption * 1e-18, mixture(1e-9):cross_sections().absorption, 1e-10)
    assert.equal(0, cw.mie { omega = 1 }:cross_sections().extinction)
    local _, _, Ez = cw.mie { omega = 1 }:sample("E", 2, 0, 0)
    assert.near(0, apart({ re = math.cos(2), im = math.sin(2) }, Ez), 1e-15)
  end)
end)

describe("cw.mie's fields", function()
  local mie = mixture(1)

  ---Component `i` of a field's curl, by central differences.
  local function curl(field, point, i)
    local h, sum = 1e-5, { re = 0, im = 0 }
    for turn, sign in ipairs { 1, -1 } do
      local along, component = (i + turn - 1) % 3 + 1, (i - turn + 2) % 3 + 1
      for side = -1, 1, 2 do
        local moved = { table.unpack(point) }
        moved[along] = moved[along] + side * h
        local term = times(select(component, mie:sample(field, table.unpack(moved))), sign * side / (2 * h), 0)
        sum = { re = sum.re + term.re, im = sum.im + term.im }
      end
    end
    return sum
  end

  it("solve Maxwell's equations in every layer, at the centre and on the axis", function()
    for _, r in ipairs { 0, 0.2, 0.4, 0.6, 0.85, 1.5 } do
      for _, point in ipairs { { 0.6 * r, -0.64 * r, 0.48 * r }, { r / 3, 2 * r / 3, 2 * r / 3 } } do
        local B, D = { mie:sample("B", table.unpack(point)) }, { mie:sample("D", table.unpack(point)) }
        for i = 1, 3 do
          assert.near(0, apart(curl("E", point, i), times(B[i], 0, 6)), 1e-6)
          assert.near(0, apart(curl("H", point, i), times(D[i], 0, -6)), 1e-6)
        end
      end
    end
  end)

  it("are continuous where they should be", function()
    for _, r in ipairs { 0.3, 0.5, 0.7, 1 } do
      for field, component in pairs { E = 2, H = 3, D = 1, B = 1 } do
        local below = select(component, mie:sample(field, r * (1 - 1e-12), 0, 0))
        assert.near(0, apart(below, select(component, mie:sample(field, r * (1 + 1e-12), 0, 0))), 1e-9)
      end
    end
  end)

  it("are the incident and the scattered part together", function()
    for _, x in ipairs { 0.4, 2 } do
      local total, incident = mie:sample("H", x, 0, 0), mie:sample("H", x, 0, 0, "incident")
      local rest = { re = total.re - incident.re, im = total.im - incident.im }
      assert.near(0, apart(rest, (mie:sample("H", x, 0, 0, "scattered"))), 1e-14)
    end
  end)

  it("tend to the far field, which obeys the optical theorem", function()
    local k, r = 6 * math.sqrt(1.7 * 1.2), 5e5
    local far = mie:amplitude { 0.6, 0, 0.8 }
    for i, component in ipairs { mie:sample("E", 0.6 * r, 0, 0.8 * r, "scattered") } do
      assert.near(0, apart(far[i], times(component, r * math.cos(k * r), -r * math.sin(k * r))), 1e-4)
    end
    local forward = mie:amplitude { 1, 2, 2 }
    local along = (2 * forward[1].im + forward[2].im - 2 * forward[3].im) / 3
    agree(mie:cross_sections().extinction, 4 * math.pi / k * along, 1e-11)
    local a, b = mie:coefficients()
    local sum = 0
    for l = 1, #a do
      sum = sum + (2 * l + 1) * (a[l].re + b[l].re)
    end
    agree(mie:cross_sections().extinction, 2 * math.pi / k ^ 2 * sum, 1e-11)
  end)

  it("in an ideal cloak are the plane wave at the mapped point", function()
    local function quadratic(r) return 0.35 * ((r - 0.15) / 0.2) ^ 2 end
    local shell = cw.shell { inner = 0.15, outer = 0.35, medium = cw.media.transform { omega = 40, map = quadratic } }
    local maps = { [shell] = quadratic, [pendry { omega = 40 }] = function(r) return 1.75 * (r - 0.15) end }
    for cloak, map in pairs(maps) do
      local ideal = cw.mie { geometry = cloak, omega = 40 }
      assert.near(0, ideal:cross_sections().extinction, 1e-8)
      for r = 0.2, 0.34, 0.035 do
        local expected = times({ re = math.cos(40 * map(r)), im = math.sin(40 * map(r)) }, map(r) / r, 0)
        assert.near(0, apart(expected, select(3, ideal:sample("E", r, 0, 0))), 1e-6)
      end
    end
  end)
end)

describe("cw.mie refuses", function()
  it("what it cannot solve, and says why", function()
    local function fails(text, given) assert.matches(text, select(2, pcall(cw.mie, given)), 1, true) end
    fails("hertz", { geometry = ball { eps = 2 }, omega = 1e15 })
    fails("wavelengths thick", { geometry = ball { eps = 1e20 }, omega = 1 })
    local resonant = ball { eps_poles = { cw.poles.lorentz { omega = 3, strength = 1 } } }
    fails("'gamma' above 0", { geometry = resonant, omega = 3 })
    fails("perpendicular", { omega = 1, polarization = { 1, 0, 1 } })
    assert.matches("colon", select(2, pcall(cw.mie { omega = 1 }.cross_sections)))
  end)
end)
