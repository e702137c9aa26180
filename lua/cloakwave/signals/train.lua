-- cw.signals.train: a pulse, repeated at equal intervals.
local guard = require "cloakwave.internal.waves.guard"
local options = require "cloakwave.internal.options"
local signal = require "cloakwave.internal.signals.signal"

---@class cw.TrainOptions
---@field signal cw.Signal|fun(t: number): number the first pulse
---@field period number the time from one pulse to the next
---@field count integer of pulses
local RULES = { signal = signal.rule, period = options.positive, count = options.integer(1, 10000) }

---@param pulse cw.Signal
---@param period number
---@param count integer
---@return fun(t: number): number
local function repeated(pulse, period, count)
  local value, beginning, ending = pulse.value, signal.span(pulse)
  return function(t)
    local first = ending and math.max(0, math.ceil((t - ending) / period)) or 0
    local last = beginning and math.min(count - 1, (t - beginning) / period) or count - 1
    local sum = 0.0
    for k = first, last do
      sum = sum + guard.scalar(value, t - k * period)
    end
    return sum
  end
end

---@param given cw.TrainOptions
---@return cw.Signal
return function(given)
  local o = options.check("cw.signals.train", given, RULES)
  local period, quadrature = o.period + 0.0, signal.quadrature(o.signal)
  local beginning, ending = signal.span(o.signal)
  return signal.new {
    omega = o.signal.omega,
    finest = o.signal.width or o.signal.finest,
    accuracy = o.signal.accuracy,
    beginning = beginning,
    ending = ending and ending + (o.count - 1) * period,
    value = repeated(o.signal, period, o.count),
    quadrature = quadrature and repeated(quadrature, period, o.count),
  }
end
