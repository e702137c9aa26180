-- The anisotropic constitutive operator, on the tensor of a cloak at a point off the axes.
local cw = require "cloakwave"

local OMEGA, RADIAL, TANGENTIAL, NORMAL = 40, 0.28, 1.75, { 2 / 7, -3 / 7, 6 / 7 }

---The tensor with these values along and across NORMAL.
---@param along number
---@param across number
---@return number[][]
local function uniaxial(along, across)
  local tensor = { {}, {}, {} }
  for i = 1, 3 do
    for j = 1, 3 do
      tensor[i][j] = (along - across) * NORMAL[i] * NORMAL[j] + (i == j and across or 0)
    end
  end
  return tensor
end

describe("cw.kernels.constitutive", function()
  it("is the tensor's inverse at the design frequency, up to the loss", function()
    math.randomseed(3)
    for trial = 1, 20 do
      local root, tensor, gamma = {}, { {}, {}, {} }, trial % 2 * 1e-3
      for i = 1, 3 do
        root[i] = { math.random() - 0.5, math.random() - 0.5, 2 * math.random() - 1 }
      end
      for i, a in ipairs(root) do
        for j, b in ipairs(root) do
          tensor[i][j] = a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + (i == j and 0.2 or 0)
        end
      end
      local inverse = cw.kernels.constitutive { tensor = tensor, omega = OMEGA, gamma = gamma }:at(OMEGA)
      for i, row in ipairs(inverse) do
        for j, column in ipairs(tensor) do
          local product = row[1].re * column[1] + row[2].re * column[2] + row[3].re * column[3]
          assert.near(i == j and 1 or 0, product, 1e-13 + (5 * gamma / OMEGA) ^ 2)
          assert.near(0, row[j].im, 1e-13 + 25 * gamma / OMEGA)
        end
        assert.is_true(row[i].im < 1e-13) -- Im eps > 0, as the medium absorbs
      end
    end
  end)

  it("takes a rotated cloak's D back to the E that made it", function()
    -- E = t^2 exp(-gamma t) v has the polarization plasma^2 (integral of t^3 / 3 exp(-gamma t)) along the normal.
    local gamma, v = 3, { 1, 2, -0.5 }
    local function E(t, c) return t * t * math.exp(-gamma * t) * v[c] end
    local function D(t)
      local x = gamma * t
      local integral = 2 * (1 - math.exp(-x) * (1 + x + x * x / 2 + x ^ 3 / 6)) / gamma ^ 4
      local along = NORMAL[1] * v[1] + NORMAL[2] * v[2] + NORMAL[3] * v[3]
      local extra = along * ((1 - TANGENTIAL) * t * t * math.exp(-x) + OMEGA ^ 2 * (1 - RADIAL) * integral)
      local function component(c) return TANGENTIAL * E(t, c) + extra * NORMAL[c] end
      return component(1), component(2), component(3)
    end
    local operator = cw.kernels.constitutive { tensor = uniaxial(RADIAL, TANGENTIAL), omega = OMEGA, gamma = gamma }
    assert.near(RADIAL, operator.values[1], 1e-15)
    local history, stream = operator:convolve(D, 2), operator:stream { dt = 0.01, order = 10 }
    for n = 0, 200 do
      local t = n * 0.01
      local convolved, peeked, streamed = { history(t) }, { stream:peek(D(t)) }, { stream:step(D(t)) }
      assert.same(streamed, peeked)
      for c = 1, n >= 10 and 3 or 0 do
        assert.near(E(t, c), convolved[c], 1e-12)
        assert.near(E(t, c), streamed[c], 1e-10)
      end
    end
  end)

  it("explains a resonance and a faulty field", function()
    local operator = cw.kernels.constitutive { tensor = { { 0.75, 0, 0 }, { 0, 1, 0 }, { 0, 0, 2 } }, omega = 2 }
    assert.error_matches(function() operator:at(1) end, "plasma frequency 1")
    assert.error_matches(function() operator:convolve(math.sin, 1) end, "three finite numbers")
  end)

  it("refuses a tensor that is not symmetric and positive", function()
    local cases = {
      ["must be symmetric, but [1][2] is 1"] = { { 2, 1, 0 }, { 0, 2, 0 }, { 0, 0, 2 } },
      ["has the eigenvalue -0.5"] = uniaxial(-0.5, 2),
      ["three rows of three"] = { 1, 2, 3 },
    }
    for expected, tensor in pairs(cases) do
      assert.error_matches(function() cw.kernels.constitutive { tensor = tensor, omega = 1 } end, expected, 1, true)
    end
  end)
end)
