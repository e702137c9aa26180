-- The class of signals. Its fields are those of the engine's cw_signal, so a signal is its own description.
local core = require "cloakwave.core.signals"
local guard = require "cloakwave.internal.waves.guard"
local options = require "cloakwave.internal.options"
local seal = require "cloakwave.internal.seal"

local signal = {}

---@class cw.Signal
---@field kind "function"|"gaussian"|"continuous"|"harmonic"
---@field value fun(t: number): number
---@field omega? number the carrier
---@field delay? number of a built-in kind, as are `width` and `phase`
---@field width? number
---@field phase? number
---@field beginning? number of a function: it is negligible before this time
---@field ending? number of a function: likewise after this time
---@field accuracy? number of a function: its noise, relative to its peak
---@field quadrature? fun(t: number): number of a function: the same with its carrier a quarter period later
---@overload fun(t: number): number
local Signal = { __name = "cw.Signal" }

---@param t number
---@return number
function Signal:__call(t)
  return self.value(math.type(t) and t - t == 0 and t or options.value("a signal", "t", t, options.number))
end

---@param fields table those of cw.Signal, where `value` makes it a function
---@return cw.Signal
function signal.new(fields)
  fields.kind = fields.kind or "function"
  fields.value = fields.value or core.formula(fields)
  return seal(fields, Signal)
end

---One signal for each plain function, so that the waves that share it can be summed as one.
local of_function = setmetatable({}, { __mode = "k" })

---Accepts a signal or a function(t), and gives a cw.Signal.
signal.rule = options.rule("a signal, such as cw.signals.gaussian { ... }, or a function(t)", function(value)
  if type(value) == "function" then
    of_function[value] = of_function[value] or signal.new { value = value }
    return of_function[value]
  end
  return getmetatable(value) == Signal and value or nil
end)

---The keys of a carrier under an envelope.
signal.pulse_rules = {
  omega = options.nonnegative,
  delay = options.number,
  width = options.positive,
  phase = options.number:default(0),
}

---@param original cw.Signal of a built-in kind
---@param delay number added to its own
---@param phase number likewise
---@return cw.Signal
local function adjusted(original, delay, phase)
  return signal.new {
    kind = original.kind,
    omega = original.omega,
    width = original.width,
    delay = (original.delay or 0) + delay,
    phase = original.phase + phase,
  }
end

---@param source fun(t: number): number
---@param delay number
---@return fun(t: number): number
local function later(source, delay)
  return function(t) return guard.scalar(source, t - delay) end
end

---@param original cw.Signal
---@param delay number
---@return cw.Signal
function signal.delayed(original, delay)
  if delay == 0 then
    return original
  elseif original.kind ~= "function" then
    return adjusted(original, delay, 0)
  end
  return signal.new {
    value = later(original.value, delay),
    quadrature = original.quadrature and later(original.quadrature, delay),
    beginning = original.beginning and original.beginning + delay,
    ending = original.ending and original.ending + delay,
    omega = original.omega,
    accuracy = original.accuracy,
  }
end

---The signal with a sine for its carrier's cosine, where that is known.
---@param original cw.Signal
---@return cw.Signal?
function signal.quadrature(original)
  if original.kind ~= "function" then
    return adjusted(original, 0, -math.pi / 2)
  end
  return original.quadrature
    and signal.new {
      value = original.quadrature,
      beginning = original.beginning,
      ending = original.ending,
      omega = original.omega,
    }
end

---Half the length of a Gaussian pulse, in widths, down to 1e-16 of its peak.
signal.GAUSSIAN_REACH = 8.6

---The times before and after which a signal is negligible, each where it is known.
---@param original cw.Signal
---@return number? beginning, number? ending
function signal.span(original)
  if not original.width then
    return original.beginning, original.ending
  end
  local reach = signal.GAUSSIAN_REACH * original.width
  return original.delay - reach, original.kind == "gaussian" and original.delay + reach or nil
end

---The highest frequency above the tolerance, and the carrier: the stated one, or else the mean frequency.
---@param original cw.Signal
---@param context cw.WaveContext
---@param reach number the ball reads the signal up to this much earlier and later than t - context.delay
---@return number omega_max, number carrier
function signal.band(original, context, reach)
  local delay = context.delay or 0
  local omega_max, mean = core.band(original, delay - reach, delay + reach, context.duration, context.tolerance)
  return omega_max, (original.omega or 0) > 0 and original.omega or mean
end

return signal
