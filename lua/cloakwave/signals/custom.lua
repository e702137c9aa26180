-- cw.signals.custom: a function of time, with what the engine cannot be sure to find out for itself.
local options = require "cloakwave.internal.options"
local signal = require "cloakwave.internal.signals.signal"

---@class cw.CustomSignalOptions
---@field value fun(t: number): number
---@field beginning? number the function is negligible before this time
---@field omega? number the carrier, at which a beam has its waist; default: the mean frequency
---@field quadrature? fun(t: number): number the same with a sine for the carrier's cosine
---@field accuracy? number the noise relative to the peak, which is filtered out
local RULES = {
  value = options.func,
  beginning = options.number:optional(),
  omega = options.positive:optional(),
  quadrature = options.func:optional(),
  accuracy = options.between(0, 0.2):optional(),
}

---@param given cw.CustomSignalOptions
---@return cw.Signal
return function(given)
  return signal.new(options.check("cw.signals.custom", given, RULES))
end
