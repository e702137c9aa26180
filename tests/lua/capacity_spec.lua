-- The capacity operator, on the closed-form field of a pulsed dipole off the centre.
local cw = require "cloakwave"
local support = require "support"

local RADIUS, SPEED, POSITION, MOMENT = 2, 3, { 0.1, -0.15, 0.2 }, { 0.6, 0.3, -0.7 }
local DELAY = 5.8 -- as a length, like the pulse's width of 1

---@param a number[]
---@param b number[]
---@return number
local function dot(a, b)
  return a[1] * b[1] + a[2] * b[2] + a[3] * b[3]
end

---@param a number[]
---@param b number[]
---@return number[]
local function cross(a, b)
  return { a[2] * b[3] - a[3] * b[2], a[3] * b[1] - a[1] * b[3], a[1] * b[2] - a[2] * b[1] }
end

---E and impedance H of the dipole, or with `slope` their derivatives in time.
---@param point number[]
---@param t number
---@param slope? boolean
---@return number[], number[]
local function dipole(point, t, slope)
  local offset = { point[1] - POSITION[1], point[2] - POSITION[2], point[3] - POSITION[3] }
  local R = math.sqrt(dot(offset, offset))
  local u = SPEED * t - R - DELAY
  local bell = math.exp(-u * u / 2)
  local f0, f1, f2 = bell, -u * bell, (u * u - 1) * bell
  if slope then
    f0, f1, f2 = SPEED * f1, SPEED * f2, SPEED * (3 - u * u) * u * bell
  end
  local near, far, along = f0 / R ^ 3 + f1 / R ^ 2, f2 / R, dot(offset, MOMENT) / R ^ 2
  local E, H = {}, cross(MOMENT, offset)
  for c = 1, 3 do
    E[c] = (3 * near + far) * along * offset[c] - (near + far) * MOMENT[c]
    H[c] = (f1 / R ^ 2 + far) * H[c] / R
  end
  return E, H
end

---d/dt (E_tangential - impedance H x r)
---@param point number[]
---@param t number
---@return number[]
local function left_side(point, t)
  local E, H = dipole(point, t, true)
  local turned, radial, side = cross(H, point), dot(E, point) / RADIUS ^ 2, {}
  for c = 1, 3 do
    side[c] = E[c] - radial * point[c] - turned[c] / RADIUS
  end
  return side
end

describe("cw.kernels.capacity", function()
  it("holds for a dipole's field to 1e-9, in both forms", function()
    local dt, forms = 0.025, {}
    for i, form in ipairs { "rho", "omega" } do
      forms[i] = cw.kernels.capacity { form = form, lmax = 15, radius = RADIUS, speed = SPEED, dt = dt, order = 12 }
    end
    local points, peak, residual, difference = forms[1].points, 0, 0, 0
    for n = 0, 180 do
      local field = {}
      for i, point in ipairs(points) do
        field[i] = dipole(point, n * dt)
      end
      local by_rho, by_omega = forms[1]:step(field), forms[2]:step(field)
      for i = 1 + n % 7, #points, 7 do
        for c, expected in ipairs(left_side(points[i], n * dt)) do
          peak = support.max(peak, math.abs(expected))
          residual = support.max(residual, math.abs(by_rho[i][c] - expected), math.abs(by_omega[i][c] - expected))
          difference = support.max(difference, math.abs(by_rho[i][c] - by_omega[i][c]))
        end
      end
    end
    assert.near(0, residual / peak, 1e-9)
    assert.near(0, difference / peak, 1e-9)
  end)

  it("compresses its kernels to the tolerance", function()
    local shape = cw.harmonics.grid { lmax = 24 }:inverse { psi = { [24] = { [3] = 1 } } }
    local exact = cw.kernels.capacity { lmax = 24, dt = 0.02 }
    local compressed = cw.kernels.capacity { lmax = 24, dt = 0.02, tolerance = 1e-5 }
    local a, b
    for _ = 0, 5 do
      a, b = exact:step(shape)[300][3], compressed:step(shape)[300][3]
    end
    assert.not_equal(a, b)
    assert.near(1, b / a, 1e-4)
  end)

  it("names its limit", function()
    assert.error_matches(function() cw.kernels.capacity { lmax = 257, dt = 1 } end, "from 1 to 256")
  end)
end)
