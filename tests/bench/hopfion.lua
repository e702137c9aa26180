-- Ranada's Hopfion as a formula, on a cloak: the real part of (b^2 - a^2, i (a^2 + b^2), -2 a b) / d^3, with
-- a = t - z - i, b = x - i y and d = r^2 - (t - i)^2. It is only set up, unless `check` asks for a value.
local cw = require "cloakwave"

local p = cw.params { check = false }

local function hopfion(x, y, z, t)
  x, y, z, t = 10 * x, 10 * y, 10 * z - 6, 10 * t - 30
  local u, v, w = t - z, x * x + y * y + z * z - t * t + 1, 2 * t -- d = v + i w
  local scale = (v * v + w * w) ^ -3
  local re, im = scale * v * (v * v - 3 * w * w), scale * w * (w * w - 3 * v * v) -- 1 / d^3
  local aa_re, aa_im, bb_re, bb_im = u * u - 1, -2 * u, x * x - y * y, -2 * x * y
  return (bb_re - aa_re) * re - (bb_im - aa_im) * im,
    -(aa_im + bb_im) * re - (aa_re + bb_re) * im,
    -2 * ((u * x - y) * re + (u * y + x) * im)
end

local sim = cw.simulation {
  radius = 1,
  duration = 4,
  geometry = { cw.shell { inner = 0.15, outer = 0.35, medium = cw.media.pendry { omega = 20, gamma = 0.001 } } },
  incident = cw.waves.custom { E = hopfion },
}
if p.check then
  sim:advance(3)
  print(("value %.15g"):format((sim:sample("E", 0, 0, 0.6))))
end
