-- Vectors { x, y, z }.
local vector = {}

---@param a number[]
---@param b number[]
---@return number
function vector.dot(a, b)
  return a[1] * b[1] + a[2] * b[2] + a[3] * b[3]
end

---@param a number[]
---@return number
function vector.norm(a)
  return math.sqrt(vector.dot(a, a))
end

---@param a number[]
---@param b number[]
---@return number[]
function vector.cross(a, b)
  return { a[2] * b[3] - a[3] * b[2], a[3] * b[1] - a[1] * b[3], a[1] * b[2] - a[2] * b[1] }
end

local ZERO = { 0, 0, 0 }

---p a + q b + r c, of up to three terms.
---@param p number
---@param a number[]
---@param q? number
---@param b? number[]
---@param r? number
---@param c? number[]
---@return number[]
function vector.combine(p, a, q, b, r, c)
  q, b, r, c = q or 0, b or ZERO, r or 0, c or ZERO
  return { p * a[1] + q * b[1] + r * c[1], p * a[2] + q * b[2] + r * c[2], p * a[3] + q * b[3] + r * c[3] }
end

---Rodrigues' formula: counterclockwise, seen from the tip of the unit vector `axis`.
---@param a number[]
---@param axis number[]
---@param angle number
---@return number[]
function vector.rotate(a, axis, angle)
  local cos, sin = math.cos(angle), math.sin(angle)
  return vector.combine(cos, a, sin, vector.cross(axis, a), (1 - cos) * vector.dot(axis, a), axis)
end

return vector
