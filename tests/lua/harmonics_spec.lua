-- cw.harmonics, against closed forms.
local cw = require "cloakwave"

---@param expected number[]
---@param found number[]
---@param limit number
local function assert_vector(expected, found, limit)
  for c = 1, 3 do
    assert.near(expected[c], found[c], limit)
  end
end

describe("cw.harmonics.at", function()
  it("has the stated normalization and signs", function()
    local norm = math.sqrt(3 / (4 * math.pi))
    local x = cw.harmonics.at { l = 1, m = 1, direction = { 3, 0, 4 } } -- Y = norm x / r
    assert.near(0.6 * norm, x.scalar, 1e-15)
    assert_vector({ 0.36 * norm, 0, 0.48 * norm }, x.radial, 1e-15)
    assert_vector({ 0.64 * norm, 0, -0.48 * norm }, x.psi, 1e-15)
    assert_vector({ 0, -0.8 * norm, 0 }, x.phi, 1e-15)
    assert_vector({ 0, norm, 0 }, cw.harmonics.at { l = 1, m = -1, direction = { 0, 0, -1 } }.psi, 1e-15)
    assert.near(1 / math.sqrt(4 * math.pi), cw.harmonics.at { l = 0, m = 0, direction = { 1, 2, 3 } }.scalar, 1e-16)
  end)
end)

describe("cw.harmonics.grid", function()
  it("turns one coefficient into its harmonic, and back", function()
    local grid = cw.harmonics.grid { lmax = 5 }
    for _, part in ipairs { "radial", "psi", "phi" } do
      local field = grid:inverse { [part] = { [4] = { [-3] = 1 } } }
      for i, point in ipairs(grid.points) do
        assert_vector(cw.harmonics.at { l = 4, m = -3, direction = point }[part], field[i], 1e-14)
      end
      for name, degrees in pairs(grid:forward(field)) do
        for l, orders in pairs(degrees) do
          for m, value in pairs(orders) do
            assert.near(name == part and l == 4 and m == -3 and 1 or 0, value, 1e-14)
          end
        end
      end
    end
  end)

  it("integrates over the sphere with its weights", function()
    local grid, sum = cw.harmonics.grid { lmax = 3, radius = 2 }, 0
    for i, point in ipairs(grid.points) do
      sum = sum + grid.weights[i] * point[1] ^ 2
    end
    assert.equal(#grid.points, grid.rings * grid.azimuths)
    assert.near(16 * math.pi / 3, sum, 1e-13)
  end)

  it("expands a divergence-free field", function()
    local function field(x, y, z) -- a plane wave and a point charge
      local cube = (x * x + y * y + z * z) ^ 1.5
      return math.cos(2 * z) + x / cube, math.sin(x + z) + y / cube, z / cube
    end
    local function expansion_at(radius)
      return cw.harmonics.grid { lmax = 22, radius = radius }:to_solenoidal(field)
    end
    local middle, inner, outer = expansion_at(1.5), expansion_at(1.5 - 1e-5), expansion_at(1.5 + 1e-5)
    assert.near(math.sqrt(4 * math.pi) / 1.5 ^ 2, middle.monopole, 1e-13)
    for l = 1, 4 do
      for m = -l, l do
        assert.near((outer.v[l][m] - inner.v[l][m]) / 2e-5, middle.dv[l][m], 1e-9)
      end
    end
    local grid = cw.harmonics.grid { lmax = 22, radius = 1.5 }
    for i, vector in ipairs(grid:from_solenoidal(middle)) do
      assert_vector({ field(table.unpack(grid.points[i])) }, vector, 1e-13)
    end
  end)

  it("refuses bad input, naming the line and the limit", function()
    local grid = cw.harmonics.grid { lmax = 1 }
    local cases = {
      ["from 0 to 512"] = function() cw.harmonics.grid { lmax = 513 } end,
      ["from 0 to 2000"] = function() cw.harmonics.at { l = 2001, m = 0, direction = { 0, 0, 1 } } end,
      ["from -2 to 2"] = function() cw.harmonics.at { l = 2, m = 3, direction = { 0, 0, 1 } } end,
      ["each of the 8 points, not 1"] = function() grid:forward { { 1, 2, 3 } } end,
      ["not 1, NaN, nil (at "] = function() grid:forward(function() return 1, 0 / 0 end) end,
      ["the grid's are 0 to 1"] = function() grid:inverse { psi = { [2] = {} } } end,
      ["its orders are -1 to 1"] = function() grid:inverse { psi = { { 1, 2 } } } end,
      ["'u[1][0]' must be a finite number"] = function() grid:from_solenoidal { u = { { [0] = "1" } } } end,
    }
    for expected, case in pairs(cases) do
      local _, message = pcall(case)
      assert.matches("harmonics_spec.lua:%d+: ", message)
      assert.matches(expected, message, 1, true)
    end
  end)
end)
