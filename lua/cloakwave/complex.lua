-- cw.complex: a complex number with arithmetic.
local complex = require "cloakwave.internal.complex"
local options = require "cloakwave.internal.options"

local new, type = complex.new, type

---@param re number|cw.Complex a table { re, im } is given the arithmetic
---@param im? number default 0
---@return cw.Complex
return function(re, im)
  if type(re) == "number" and type(im) == "number" then
    return new(re + 0.0, im + 0.0)
  elseif im == nil then
    return options.value("cw.complex", "re", re, options.complex)
  end
  re = options.value("cw.complex", "re", re, options.number)
  return new(re, options.value("cw.complex", "im", im, options.number))
end
