-- cw.signals.chirp: a Gaussian pulse whose frequency is omega + rate u, with u = t - delay.
local options = require "cloakwave.internal.options"
local signal = require "cloakwave.internal.signals.signal"

---@class cw.ChirpOptions: cw.PulseOptions
---@field rate number the rise of the angular frequency in a unit of time; negative for a fall
local RULES = options.merge(signal.pulse_rules, { rate = options.number })

---@param o cw.ChirpOptions
---@param phase number
---@return fun(t: number): number
local function formula(o, phase)
  local omega, rate, delay, width = o.omega, o.rate, o.delay + 0.0, o.width
  return function(t)
    local u = t - delay
    local envelope = math.exp(-0.5 * (u / width) ^ 2)
    return envelope > 0 and envelope * math.cos((omega + 0.5 * rate * u) * u + phase) or 0.0
  end
end

---@param given cw.ChirpOptions
---@return cw.Signal
return function(given)
  local o = signal.check_pulse("cw.signals.chirp", given, RULES)
  return signal.new {
    omega = o.omega,
    finest = o.width,
    phase = o.phase,
    family = ("chirp %a %a %a %a"):format(o.omega, o.rate, o.delay, o.width),
    beginning = o.delay - signal.GAUSSIAN_REACH * o.width,
    ending = o.delay + signal.GAUSSIAN_REACH * o.width,
    value = formula(o, o.phase),
    quadrature = formula(o, o.phase - math.pi / 2),
  }
end
