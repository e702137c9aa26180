-- The profiles of Hermite-Gauss and Laguerre-Gauss modes, in units of the waist and scaled to a peak of 1.
--
-- Each is its own Fourier transform but for a phase: U(x) = (-i)^order / pi times the integral of U(s) exp(2 i s . x)
-- over the plane of s.
local modes = {}

---H_n(sqrt(2) x) exp(-x^2), over sqrt(2^n n!).
---@param n integer
---@param x number
---@return number
local function hermite(n, x)
  local before, now = 0, math.exp(-x * x)
  for k = 1, n do
    before, now = now, (2 * x * now - math.sqrt(k - 1) * before) / math.sqrt(k)
  end
  return now
end

---rho^l L_p^l(2 rho^2) exp(-rho^2).
---@param p integer
---@param l integer
---@param rho number
---@return number
local function laguerre(p, l, rho)
  local before, now = 0, rho ^ l * math.exp(-rho * rho)
  for k = 1, p do
    before, now = now, ((2 * k - 1 + l - 2 * rho * rho) * now - (k - 1 + l) * before) / k
  end
  return now
end

---The largest |f(x)| for x >= 0: a scan, and ever finer ones round its best point.
---@param f fun(x: number): number
---@param order integer
---@return number
local function peak_of(f, order)
  local best, peak, step, steps = 0, 0, math.sqrt(order + 1) / 2000, 2000
  for _ = 1, 8 do
    local middle = best
    for i = middle == 0 and 0 or -steps, steps do
      local size = math.abs(f(middle + i * step))
      if size > peak then
        best, peak = middle + i * step, size
      end
    end
    step, steps = step / 10, 10
  end
  return peak
end

---@param m integer along u
---@param n integer along v
---@return fun(rho: number, phi: number): number
function modes.hermite(m, n)
  local peak = peak_of(function(x) return hermite(m, x) end, m) * peak_of(function(y) return hermite(n, y) end, n)
  return function(rho, phi) return hermite(m, rho * math.cos(phi)) * hermite(n, rho * math.sin(phi)) / peak end
end

---Without its factor exp(i l phi).
---@param p integer
---@param l integer 0 or more
---@return fun(rho: number): number
function modes.laguerre(p, l)
  local peak = l == 0 and 1 or peak_of(function(rho) return laguerre(p, l, rho) end, 2 * p + l)
  return function(rho) return laguerre(p, l, rho) / peak end
end

return modes
