-- cw.media.from_function: a permittivity that is a formula of the frequency.
local Data = require "cloakwave.internal.materials.data"
local errors = require "cloakwave.internal.errors"
local medium = require "cloakwave.internal.media.medium"
local options = require "cloakwave.internal.options"

local CONTEXT = "cw.media.from_function"

---@class cw.MaterialFunctionOptions
---@field eps fun(omega: number): number|cw.Complex, number? the real and the imaginary part, with loss positive
---@field omega number[] { low, high }: where it holds
local RULES = { eps = options.func, omega = Data.band_rule }

---@param given cw.MaterialFunctionOptions
---@return cw.Medium
return function(given)
  local o, where = options.check(CONTEXT, given, RULES), errors.where()
  local function eps(omega)
    local re, im = o.eps(omega)
    if type(re) == "table" then
      re, im = re.re, re.im
    end
    im = im == nil and 0 or im
    local problem
    if not (options.number.accept(re) and options.number.accept(im) and math.abs(re) + math.abs(im) < 1e60) then
      problem = errors.format("%s, %s; it must return two finite numbers", options.show(re), options.show(im))
    elseif im < -1e-14 * math.abs(re) then
      problem = errors.format("the imaginary part %g, which is gain; fields go as exp(-i omega t), so loss is "
        .. "positive: change its sign", im)
    end
    if problem then
      error(errors.format("%s%s: 'eps' at omega = %g gives %s", where, CONTEXT, omega, problem), 0)
    end
    return re + 0.0, math.max(im, 0) + 0.0
  end
  eps(math.sqrt(o.omega[1] * o.omega[2]))
  return medium.measured(Data.new { name = "the function 'eps'", low = o.omega[1], high = o.omega[2], eps = eps })
end
