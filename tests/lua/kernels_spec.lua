-- Zeros, kernels, convolutions and streams. The two CSV files were computed in multiple precision.
local cw = require "cloakwave"
local support = require "support"

---@param path string
---@return fun(): string? ... the cells of each row below the header
local function rows(path)
  local lines = io.lines(path)
  lines()
  return function()
    local line = lines()
    return (line or ""):match "([^,]+),([^,]+),([^,]+),([^,]+)"
  end
end

describe("cw.kernels.zeros", function()
  it("meets kernel-zeros.csv to 1e-13", function()
    local zeros, index, count = {}, 0, 0
    for kind, l, re, im in rows "tests/data/kernel-zeros.csv" do
      if index == #zeros then
        zeros, index = cw.kernels.zeros(kind, tonumber(l)), 0
      end
      index, count = index + 1, count + 1
      local z = zeros[index]
      assert.near(0, math.sqrt(((z.re - re) ^ 2 + (z.im - im) ^ 2) / (re * re + im * im)), 1e-13)
    end
    assert.same({ 520, #zeros }, { count, index })
  end)

  it("has l zeros for sigma and l + 1 for rho", function()
    for _, l in ipairs { 0, 1, 2000 } do
      assert.same({ l, l + 1 }, { #cw.kernels.zeros("sigma", l), #cw.kernels.zeros("rho", l) })
    end
  end)
end)

describe("the boundary kernels", function()
  it("have their closed forms at l = 1", function()
    local given, rate, t = { l = 1, radius = 3, speed = 5 }, 5 / 3, 0.7
    local sigma, rho, omega = cw.kernels.sigma(given), cw.kernels.rho(given), cw.kernels.omega(given)
    local angle = math.sqrt(0.75) * rate * t
    assert.near(-rate * math.exp(-rate * t), sigma(t), 1e-15)
    assert.near(rate * math.exp(-rate * t), omega(t), 1e-15)
    assert.near(rate * math.exp(-rate * t / 2) * (math.cos(angle) - math.sin(angle) / math.sqrt(3)), rho(t), 1e-15)
    assert.same({ 0, 0, -1, 0 }, { sigma.delta, rho.delta, omega.delta, sigma(-1) })
    assert.near(-1 / 3, sigma:laplace(2 * rate).re, 1e-15) -- -1 / (z + 1)
    assert.near(2 / 7, rho:laplace(2 * rate).re, 1e-15) -- z / (z^2 + z + 1)
    assert.near(-0.5, omega:laplace({ im = rate }).im, 1e-15) -- -z / (z + 1)
  end)

  it("are the sums that their rates and weights state", function()
    local kernel, t, sum = cw.kernels.rho { l = 300, radius = 2, tolerance = 1e-9 }, 0.03, 0
    for j, rate in ipairs(kernel.rates) do
      local weight = kernel.weights[j]
      sum = sum + math.exp(rate.re * t) * (weight.re * math.cos(rate.im * t) - weight.im * math.sin(rate.im * t))
    end
    assert.is_true(#kernel.rates < 30)
    assert.near(sum, kernel(t), 1e-10)
    assert.near(cw.kernels.rho { l = 300, radius = 2 }(t), sum, 1e-8 * 300 ^ 2)
  end)

  it("vanish at l = 0", function()
    local kernel = cw.kernels.rho { l = 0, tolerance = 1e-6 }
    assert.same({ 0, 0, 0 }, { #kernel.rates, kernel:convolve(math.cos, 1)(1), kernel:stream { dt = 1 }:step(1) })
  end)
end)

describe("cw.kernels.drude", function()
  it("has the transform 1 / eps - 1 at any damping", function()
    for _, gamma in ipairs { 0, 0.001, 3, 8 - 1e-9, 8, 8 + 1e-9, 20, 1e6 } do
      local kernel = cw.kernels.drude { plasma = 4, gamma = gamma }
      assert.near(-16 / (4 + 2 * gamma + 16), kernel:laplace(2).re, 1e-10)
    end
    assert.near(-4 * math.sin(4 * 0.3), cw.kernels.drude { plasma = 4 }(0.3), 1e-14)
    assert.near(-16 * 0.3 * math.exp(-4 * 0.3), cw.kernels.drude { plasma = 4, gamma = 8 }(0.3), 1e-10)
    assert.equal(0, cw.kernels.drude { plasma = 0 }(1))
  end)

  it("takes the paper's complex plasma frequency", function()
    local kernel = cw.kernels.drude { plasma = { re = 3, im = -0.2 }, gamma = 1 }
    -- plasma^2 = 8.96 - 1.2i, so the transform at s = 2i is -plasma^2 / (4.96 + 0.8i).
    local transform, size = kernel:laplace { im = 2 }, 4.96 ^ 2 + 0.8 ^ 2
    assert.near(-(8.96 * 4.96 - 1.2 * 0.8) / size, transform.re, 1e-14)
    assert.near((8.96 * 0.8 + 1.2 * 4.96) / size, transform.im, 1e-14)

    local sum = { re = 0, im = 0 }
    for j, rate in ipairs(kernel.rates) do
      local weight, c, s = kernel.weights[j], math.cos(rate.im), math.sin(rate.im)
      sum.re = sum.re + math.exp(rate.re) * (weight.re * c - weight.im * s)
      sum.im = sum.im + math.exp(rate.re) * (weight.re * s + weight.im * c)
    end
    local stream, streamed = kernel:stream { dt = 0.5 }, nil
    for _ = 0, 300 do
      streamed = stream:step(1)
    end
    for part, static in pairs { re = -1, im = 0 } do -- E = 0 in the end, for a steady D
      assert.near(sum[part], kernel(1)[part], 1e-14)
      assert.near(static, streamed[part], 1e-12)
      assert.near(static, kernel:convolve(function() return 1 end, 150)(150)[part], 1e-12)
    end
    assert.error_matches(function() cw.kernels.drude { plasma = { re = 3, im = -1 }, gamma = 1 } end, "grows")
  end)
end)

describe("kernel:convolve", function()
  it("meets kernel-table1.csv by both of the paper's routes", function()
    local radius, speed, routes, count = 3, 5, {}, 0
    local function phi(t) return math.sin(8 * t) ^ 6 end
    local function scaled_slope(t) return radius / speed * 48 * math.sin(8 * t) ^ 5 * math.cos(8 * t) end
    local function routes_of(l)
      local given = { l = l, radius = radius, speed = speed }
      local sigma_phi = cw.kernels.sigma(given):convolve(phi, 10)
      local function psi(t) return sigma_phi(t) - scaled_slope(t) end
      return {
        psi = psi,
        cw.kernels.rho(given):convolve(psi, 10),
        cw.kernels.sigma(given):convolve(scaled_slope, 10),
        cw.kernels.omega(given):convolve(phi, 10),
      }
    end
    for degree, time, psi, rho_psi in rows "tests/data/kernel-table1.csv" do
      local l, t = tonumber(degree), tonumber(time)
      routes[l], count = routes[l] or routes_of(l), count + 1
      assert.near(tonumber(psi), routes[l].psi(t), 1e-12 * l * (l + 1) / 2)
      for _, route in ipairs(routes[l]) do
        assert.near(tonumber(rho_psi), route(t), 1e-12 * l * (l + 1) / 2)
      end
    end
    assert.equal(24, count)
  end)

  it("is exact for stiff kernels, in any unit", function()
    for _, unit in ipairs { 1e-9, 1, 1e9 } do
      local kernel = cw.kernels.omega { l = 400, radius = unit }
      local response = kernel:convolve(function(t) return math.cos(3 * t / unit) end, 50 * unit)
      local steady = kernel:laplace { im = 3 / unit }
      assert.near(steady.re * math.cos(3 * 41.3) - steady.im * math.sin(3 * 41.3), response(41.3 * unit), 1e-7)
      assert.near(kernel.delta, response(0), 1e-8)
    end
  end)

  it("keeps its digits at a resonance that never decays", function()
    local response = cw.kernels.drude { plasma = 40 }:convolve(function(t) return math.sin(40 * t) end, 20)
    assert.near(400 * math.cos(800) - math.sin(800) / 2, response(20), 1e-10)
  end)

  it("finds a jump in its function", function()
    local response = cw.kernels.sigma { l = 1 }:convolve(function(t) return t > 0.337 and 1 or 0 end, 2)
    assert.near(math.exp(0.337 - 1.5) - 1, response(1.5), 1e-12)
  end)

  it("finds a pulse that is 20,000 times shorter than the duration", function()
    local sigma = cw.kernels.sigma { l = 1 } -- -exp(-t)
    for _, from in ipairs { 0.1, 0.33731, 0.77777 } do
      local response = sigma:convolve(function(t) return t > from and t < from + 5e-5 and 1 or 0 end, 1)
      assert.near(math.exp(from - 1) * (1 - math.exp(5e-5)), response(1), 1e-12)
    end
  end)

  it("warns of a noisy function", function()
    local warning
    cw.configure { on_warning = function(message) warning = message end }
    finally(function() cw.configure { on_warning = false } end)
    math.randomseed(1)
    local response = cw.kernels.sigma { l = 1 }:convolve(function() return 1 + 1e-9 * math.random() end, 1)
    assert.matches("kernels_spec.lua:%d+: .* noisy", warning)
    assert.near(math.exp(-1) - 1, response(1), 1e-8)
  end)

  it("takes a kernel as its function", function()
    local sigma = cw.kernels.sigma { l = 1 }
    assert.near(2 * math.exp(-2), sigma:convolve(sigma, 2)(2), 1e-14)
  end)
end)

describe("kernel:stream", function()
  it("converges at its order, also where the signal starts abruptly", function()
    local kernel = cw.kernels.omega { l = 5, radius = 4 }
    local function g(t) return math.cos(3 * t + 1) end
    local exact = kernel:convolve(g, 3)
    local function worst_error(steps, order)
      local stream, worst = kernel:stream { dt = 3 / steps, order = order }, 0
      for n = 0, steps do
        local value = stream:step(g(3 * n / steps))
        worst = 2 * n >= steps and support.max(worst, math.abs(value - exact(3 * n / steps))) or 0
      end
      return worst
    end
    for _, order in ipairs { 2, 3, 5, 8 } do
      assert.near(order, math.log(worst_error(60, order) / worst_error(120, order), 2), 0.3)
    end
    assert.near(0, worst_error(150, 12), 1e-12)
  end)

  it("peeks without stepping", function()
    local kernel = cw.kernels.rho { l = 4 }
    local plain, peeked = kernel:stream { dt = 0.1 }, kernel:stream { dt = 0.1 }
    for n = 0, 20 do
      local expected = plain:step(n * n)
      peeked:peek(1e6)
      assert.same({ expected, expected }, { peeked:peek(n * n), peeked:step(n * n) })
    end
  end)
end)

describe("cw.kernels", function()
  it("refuses bad input, naming the line and the limit", function()
    local kernels, sigma = cw.kernels, cw.kernels.sigma { l = 1 }
    local cases = {
      ["from 0 to 10000, not 10001"] = function() kernels.zeros("rho", 10001) end,
      ['one of "sigma", "rho"'] = function() kernels.zeros("omega", 1) end,
      ["whole number"] = function() kernels.sigma { l = 1.5 } end,
      ["from 1e-13 to 0.1"] = function() kernels.rho { l = 9, tolerance = 1e-20 } end,
      ["speed / radius from"] = function() kernels.omega { l = 9, radius = 1e-300 } end,
      ["did you mean 'gamma'"] = function() kernels.drude { plasma = 1, gama = 1 } end,
      ["is a pole"] = function() sigma:laplace(sigma.rates[1]) end,
      ["with a colon"] = function() sigma.convolve(math.sin, 1) end,
      ["duration of 1,"] = function() sigma:convolve(math.sin, 1)(1.1) end,
      ["NaN"] = function() sigma:convolve(function() return 0 / 0 end, 1) end,
      ["too noisy"] = function() sigma:convolve(function() return math.random() end, 1) end,
      ["from 2 to 12"] = function() sigma:stream { dt = 1, order = 13 } end,
      ["'sample' must be a finite number"] = function() sigma:stream { dt = 1 }:step(1 / 0) end,
    }
    for expected, case in pairs(cases) do
      local _, message = pcall(case)
      assert.matches("kernels_spec.lua:%d+: ", message)
      assert.matches(expected, message, 1, true)
    end
  end)
end)
