-- cw.resonances against exact poles, closed forms and the line shapes of Mie's coefficients.
local cw = require "cloakwave"
local exact = require "exact"

local function ball(given, radius) return cw.sphere { radius = radius or 1, medium = cw.medium(given) } end
local function shell(inner, outer, given)
  return cw.shell { inner = inner, outer = outer, medium = cw.medium(given) }
end

local function agree(expected, found, tolerance)
  assert(math.abs(found - expected) <= tolerance * math.abs(expected), ("%.15g for %.15g"):format(found, expected))
end

local function same_modes(expected, found, unit)
  assert(#expected > 0)
  assert.equal(#expected, #found)
  for i, mode in ipairs(expected) do
    assert.same({ mode.l, mode.kind }, { found[i].l, found[i].kind })
    agree(mode.omega.re, found[i].omega.re * (unit or 1), 1e-10)
    agree(mode.q, found[i].q, 1e-7)
  end
end

local DRUDE = { eps_poles = cw.poles.drude { plasma = 1, gamma = 0.01 } }

describe("cw.resonances", function()
  it("meets resonances-silicon", function() exact.values "resonances-silicon" end)

  it("of a conductor are the zeros of h_l and of (x h_l)'", function()
    local counts = {}
    local geometry = cw.sphere { radius = 1, medium = cw.media.pec }
    for _, mode in ipairs(cw.resonances { geometry = geometry, omega = { 0, 10 }, min_q = 0.02, lmax = 9 }) do
      local nearest = math.huge
      for _, zero in ipairs(cw.kernels.zeros(mode.kind == "magnetic" and "sigma" or "rho", mode.l)) do
        nearest = math.min(nearest, (mode.omega - cw.complex(0, 1) * zero):abs())
      end
      assert(nearest < 1e-9)
      counts[mode.kind .. mode.l] = (counts[mode.kind .. mode.l] or 0) + 1
    end
    for l = 1, 9 do
      assert.same({ l // 2, (l + 1) // 2 }, { counts["magnetic" .. l] or 0, counts["electric" .. l] })
    end
  end)

  -- From the Mie denominator of a sphere of index 1.5, in mpmath at 60 digits.
  it("keep six digits of Q far past 1e12", function()
    local modes = cw.resonances { geometry = ball { index = 1.5 }, omega = { 70.2, 70.4 }, min_q = 1e9 }
    assert.equal(2, #modes)
    agree(150613995589.0, modes[1].q, 1e-8)
    agree(2.751968048707e15, modes[2].q, 1e-8)
  end)

  it("do not mind the unit, a clear coat, or the kind of layer", function()
    local window, eps = { 3.2, 4.7 }, { re = 12.25, im = 1e-10 }
    local function modes(geometry, unit)
      return cw.resonances { geometry = geometry, omega = { window[1] / (unit or 1), window[2] / (unit or 1) } }
    end
    local plain = modes(ball { eps = eps })
    same_modes(plain, modes(ball({ eps = eps }, 1e-7), 1e-7), 1e-7)
    same_modes(plain, modes { ball({ eps = eps }, 0.4), shell(0.4, 1, { eps = eps }), shell(1, 1.7, {}) })
    same_modes(plain, modes(ball { eps = { radial = eps, tangential = { re = eps.re * (1 + 1e-15), im = eps.im } } }))
  end)

  it("of a small metal shell are the hybridized plasmons", function()
    local modes = cw.resonances { geometry = shell(0.8e-4, 1e-4, DRUDE), omega = { 0.1, 2 }, lmax = 3 }
    assert.equal(6, #modes)
    for i, mode in ipairs(modes) do
      local l = mode.l
      local split = math.sqrt(1 + 4 * l * (l + 1) * 0.8 ^ (2 * l + 1)) / (2 * l + 1)
      agree(math.sqrt((1 + (i <= 3 and -split or split)) / 2 - 0.005 ^ 2), mode.omega.re, 1e-7)
      agree(-0.005, mode.omega.im, 1e-6)
    end
  end)

  it("are every sharp line of a layered sphere's coefficients, with its width", function()
    local geometry = { ball({ index = 3 }, 0.5), shell(0.8, 1, { eps = function(r) return 8 + 4 * r end }) }
    local modes = cw.resonances { geometry = geometry, omega = { 6, 7 }, min_q = 1e4 }
    assert(#modes > 5)
    for _, mode in ipairs(modes) do
      local function coefficient(omega)
        local a, b = cw.solve({ geometry = geometry, omega = omega, tolerance = 0.01 }):coefficients()
        return (mode.kind == "electric" and a or b)[mode.l]
      end
      -- Without loss, S = 1 - 2 a has modulus 1, and turns by pi from one half width below to one above.
      local below, above = coefficient(mode.omega.re + mode.omega.im), coefficient(mode.omega.re - mode.omega.im)
      assert(((1 - 2 * below) + (1 - 2 * above)):abs() < 0.01)
    end
  end)

  it("refuses a window that is empty or holds infinitely many, and its advice works", function()
    local function message(given) return select(2, pcall(cw.resonances, given)) end
    assert.matches("is empty", message { geometry = ball(DRUDE), omega = { 2, 2 } })
    assert.same({}, cw.resonances { geometry = ball { index = 1.1 }, omega = { 0.1, 0.2 } })
    assert.matches("one layered sphere", message { geometry = { ball {}, ball({}):shift { 3, 0, 0 } },
      omega = { 1, 2 } })
    assert.matches("hertz", message { geometry = ball { index = 2 }, omega = { 1e14, 2e14 } })
    local lorentz = ball { eps_poles = cw.poles.lorentz { omega = 1, strength = 0.1, gamma = 0.1 } }
    local cloak = cw.shell { inner = 0.5, outer = 1, medium = cw.media.pendry { omega = 1, gamma = 0.1 } }
    for cause, geometry in pairs { ["surface plasmons"] = ball(DRUDE), ["a pole"] = lorentz, vanishes = cloak } do
      local given = { geometry = geometry, omega = { 0.5, 1.5 } }
      assert.matches("infinitely many.*" .. cause, message(given))
      given.min_q = tonumber(message(given):match "min_q = ([%d.]+)")
      assert.is_table(cw.resonances(given))
    end
  end)
end)
