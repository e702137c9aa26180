-- The scattering matrix from the far fields of two polarizations: Bohren and Huffman, "Absorption and Scattering of
-- Light by Small Particles", sections 3.2 and 3.3.
local complex = require("cloakwave.internal.complex").new
local options = require "cloakwave.internal.options"
local vector = require "cloakwave.internal.waves.vector"

local mueller = {}

mueller.theta = options.rule("an angle in radians, from 0 to pi", options.between(0, math.pi * (1 + 1e-12)).accept)

---@class cw.WaveFrame
---@field x number[] the polarization
---@field y number[]
---@field z number[] the direction
---@field along_x cw.Complex the wave's amplitudes
---@field along_y cw.Complex

---@param components cw.Complex[]
---@param axis number[]
---@return cw.Complex
local function along(components, axis)
  local sum = complex(0, 0)
  for i, z in ipairs(components) do
    sum = sum + complex(z.re * axis[i], z.im * axis[i])
  end
  return sum
end

---The polarization is the major axis of the wave's ellipse. A circle has none, and keeps the one that it was given.
---@param direction number[]
---@param amplitude cw.Complex[]
---@param waves cw.WaveDescription[]
---@return cw.WaveFrame
function mueller.frame(direction, amplitude, waves)
  local square, length = complex(0, 0), 0
  for _, z in ipairs(amplitude) do
    square, length = square + complex(z.re, z.im) * z, length + z.re ^ 2 + z.im ^ 2
  end
  local given = waves[1] and waves[1].planes and waves[1].planes[1].amplitude
  local turn, x = square:abs() > 1e-9 * length and square:sqrt():conj() or complex(1, 0), {}
  for i, z in ipairs(amplitude) do
    x[i] = (turn * z).re
  end
  if given and vector.dot(x, given) < 0 then
    x = vector.combine(-1, x)
  end
  x = options.direction.accept(x)
  local y = vector.cross(direction, x)
  return { x = x, y = y, z = direction, along_x = along(amplitude, x), along_y = along(amplitude, y) }
end

---@param frame cw.WaveFrame
---@param k cw.Complex
---@param own cw.Solution for the scene's wave
---@param crossed cw.Solution for a unit wave polarized along the frame's y
---@param theta number
---@param phi number
---@return number[][]
function mueller.matrix(frame, k, own, crossed, theta, phi)
  local cos, sin = math.cos(phi), math.sin(phi)
  local outward, perpendicular = vector.combine(cos, frame.x, sin, frame.y), vector.combine(sin, frame.x, -cos, frame.y)
  local direction = vector.combine(math.sin(theta), outward, math.cos(theta), frame.z)
  local parallel = vector.combine(math.cos(theta), outward, -math.sin(theta), frame.z)
  local F_own, F_y = own:amplitude(direction), crossed:amplitude(direction)

  ---The amplitudes along a scattered axis for a parallel and for a perpendicular incident wave: S = -i k F.
  local function row(axis)
    local of_y = along(F_y, axis)
    local of_x, factor = (along(F_own, axis) - frame.along_y * of_y) / frame.along_x, complex(0, -1) * k
    return factor * (cos * of_x + sin * of_y), factor * (sin * of_x - cos * of_y)
  end
  local S2, S3 = row(parallel)
  local S4, S1 = row(perpendicular)

  local m1, m2, m3, m4 = S1:abs() ^ 2, S2:abs() ^ 2, S3:abs() ^ 2, S4:abs() ^ 2
  local p23, p14, p24 = S2 * S3:conj(), S1 * S4:conj(), S2 * S4:conj()
  local p13, p12, p34 = S1 * S3:conj(), S1 * S2:conj(), S3 * S4:conj()
  return {
    { (m1 + m2 + m3 + m4) / 2, (m2 - m1 + m4 - m3) / 2, (p23 + p14).re, (p23 - p14).im },
    { (m2 - m1 - m4 + m3) / 2, (m2 + m1 - m4 - m3) / 2, (p23 - p14).re, (p23 + p14).im },
    { (p24 + p13).re, (p24 - p13).re, (p12 + p34).re, -(p12 + p34).im },
    { (p13 - p24).im, -(p24 + p13).im, (p12 - p34).im, (p12 - p34).re },
  }
end

return mueller
