-- cw.signals.ricker: the wavelet (1 - 2 a^2) exp(-a^2) with a = omega (t - delay) / 2. It has no static part.
local options = require "cloakwave.internal.options"
local signal = require "cloakwave.internal.signals.signal"

local REACH = 6.5 -- the value of a beyond which the wavelet is below 1e-16

---@class cw.RickerOptions
---@field omega number where the spectrum peaks
---@field delay number the time of the peak
local RULES = { omega = options.positive, delay = options.number }

---@param given cw.RickerOptions
---@return cw.Signal
return function(given)
  local o = options.check("cw.signals.ricker", given, RULES)
  local rate, delay = o.omega / 2, o.delay + 0.0
  return signal.new {
    omega = o.omega,
    finest = REACH / signal.GAUSSIAN_REACH / rate,
    beginning = delay - REACH / rate,
    ending = delay + REACH / rate,
    value = function(t)
      local square = math.min((rate * (t - delay)) ^ 2, 1000)
      return (1 - 2 * square) * math.exp(-square)
    end,
  }
end
