-- Complex numbers: tables { re, im } with arithmetic. The class has no __name, so that whatever takes a plain
-- { re = , im = } takes these too. The operators run inside the user's profiles, so they check little.
local errors = require "cloakwave.internal.errors"

local abs, atan, cos, exp, log, sin, sqrt = math.abs, math.atan, math.cos, math.exp, math.log, math.sin, math.sqrt
local setmetatable, type = setmetatable, type

---@class cw.Complex
---@field re number
---@field im number
---@operator add(cw.Complex|number): cw.Complex
---@operator sub(cw.Complex|number): cw.Complex
---@operator mul(cw.Complex|number): cw.Complex
---@operator div(cw.Complex|number): cw.Complex
---@operator pow(cw.Complex|number): cw.Complex
---@operator unm: cw.Complex
local Complex = {}
local class = { __index = Complex }

---@param re number
---@param im number
---@return cw.Complex
local function new(re, im)
  return setmetatable({ re = re, im = im }, class)
end

---@param z any
---@return number re, number im
local function parts(z)
  if type(z) == "number" then
    return z, 0.0
  elseif type(z) == "table" then
    local re, im = z.re, z.im
    if type(re) == "number" and type(im) == "number" then
      return re, im
    elseif type(re or im) == "number" and not (re and im) then
      return re or 0.0, im or 0.0
    end
  end
  return errors.raise("complex arithmetic needs numbers, not a %s; call its methods with a colon, as z:abs()", type(z))
end

---@param re number
---@param im number
---@return number
local function hypot(re, im)
  re, im = abs(re + 0.0), abs(im + 0.0)
  if re < im then
    re, im = im, re
  end
  return im == 0 and re or re * sqrt(1 + (im / re) ^ 2)
end

---@return number
function Complex:abs()
  return hypot(parts(self))
end

---From -pi to pi.
---@return number
function Complex:arg()
  local re, im = parts(self)
  return atan(im, re)
end

---@return cw.Complex
function Complex:conj()
  local re, im = parts(self)
  return new(re, -im)
end

---@return cw.Complex
function Complex:exp()
  local re, im = parts(self)
  local size = exp(re)
  return new(size * cos(im), size * sin(im))
end

---The root whose real part is not negative.
---@return cw.Complex
function Complex:sqrt()
  local re, im = parts(self)
  local larger = sqrt(hypot(re, im) / 2 + abs(re) / 2)
  local smaller = larger > 0 and im / (2 * larger) or 0.0
  if re >= 0 then
    return new(larger, smaller)
  end
  return new(abs(smaller), im < 0 and -larger or larger)
end

function class.__add(z, w)
  local a, b = parts(z)
  local c, d = parts(w)
  return setmetatable({ re = a + c, im = b + d }, class)
end

function class.__sub(z, w)
  local a, b = parts(z)
  local c, d = parts(w)
  return setmetatable({ re = a - c, im = b - d }, class)
end

-- Waves and signals know how to be multiplied.
function class.__mul(z, w)
  local other = type(w) == "table" and getmetatable(w)
  if other and other ~= class and type(other) == "table" and other.__name and other.__mul then
    return other.__mul(z, w)
  end
  local a, b = parts(z)
  local c, d = parts(w)
  return setmetatable({ re = a * c - b * d, im = a * d + b * c }, class)
end

-- Smith's form, in which no square overflows.
function class.__div(z, w)
  local a, b = parts(z)
  local c, d = parts(w)
  if abs(c) < abs(d) then
    a, b, c, d = b, -a, d, -c
  end
  local ratio = d / c
  local divisor = c + d * ratio
  return setmetatable({ re = (a + b * ratio) / divisor, im = (b - a * ratio) / divisor }, class)
end

-- The principal value.
function class.__pow(z, w)
  local a, b = parts(z)
  local c, d = parts(w)
  if d == 0 then
    local size, angle = hypot(a, b) ^ c, c * atan(b, a)
    return new(size * cos(angle), size * sin(angle))
  end
  return (new(log(hypot(a, b)), atan(b, a)) * w):exp()
end

function class.__unm(z)
  return new(-z.re, -z.im)
end

function class.__eq(z, w)
  return rawget(z, "re") == rawget(w, "re") and rawget(z, "im") == rawget(w, "im")
end

function class.__tostring(z)
  return errors.format("%.14g%+.14gi", z.re, z.im)
end

return { new = new, class = class }
