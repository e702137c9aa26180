-- The class of signals. Its fields are those of the engine's cw_signal, so a signal is its own description.
local core = require "cloakwave.core.signals"
local errors = require "cloakwave.internal.errors"
local guard = require "cloakwave.internal.waves.guard"
local options = require "cloakwave.internal.options"
local seal = require "cloakwave.internal.seal"
local vector = require "cloakwave.internal.waves.vector"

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
---@field finest? number of a function: the width of its shortest pulse
---@field phase_lag? number of a function without `quadrature`: the engine delays its carrier by this phase
---@field family? string signals of one family differ only in `phase`
---@operator add(cw.Signal): cw.Signal
---@operator sub(cw.Signal): cw.Signal
---@operator mul(number|cw.Complex): cw.Signal
---@operator div(number|cw.Complex): cw.Signal
---@operator unm: cw.Signal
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
  if not fields.value then
    fields.value = core.formula(fields)
    fields.family = ("%s %a %a %a"):format(fields.kind, fields.omega, fields.delay or 0, fields.width or 0)
  end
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
  width = options.positive:optional(),
  fwhm = options.positive:optional(),
  phase = options.number:default(0),
}

---Checks such keys, and turns `fwhm` into `width`. The intensity is exp(-u^2 / width^2).
---@param name string the constructor
---@param given any
---@param rules table<string, cw.Rule>
---@return table
function signal.check_pulse(name, given, rules)
  local o = options.check(name, given, rules)
  if o.width and o.fwhm then
    errors.raise("%s: give 'width' or 'fwhm', not both", name)
  elseif not o.width and not o.fwhm then
    errors.raise("%s: 'width' is missing; give a number above 0, or 'fwhm'", name)
  end
  o.width, o.fwhm = o.width or o.fwhm / (2 * math.sqrt(math.log(2))), nil
  return o
end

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
    finest = original.finest,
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
      finest = original.finest,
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

---A weighted sum of signals. Long sums stay one flat list of terms.
---@param terms { weight: number, signal: cw.Signal }[]
---@return cw.Signal
local function sum_of(terms)
  local sum = { terms = terms, omega = terms[1].signal.omega, beginning = math.huge, ending = -math.huge, accuracy = 0 }
  local all_have_quadrature = true
  for _, term in ipairs(terms) do
    local one = term.signal
    local beginning, ending = signal.span(one)
    sum.omega = one.omega == sum.omega and sum.omega or nil
    sum.beginning = sum.beginning and beginning and math.min(sum.beginning, beginning)
    sum.ending = sum.ending and ending and math.max(sum.ending, ending)
    sum.accuracy = math.max(sum.accuracy, one.accuracy or 0)
    local finest = math.min(one.width or one.finest or math.huge, 1 / (one.omega or 0), sum.finest or math.huge)
    sum.finest = finest < math.huge and finest or nil
    all_have_quadrature = all_have_quadrature and (one.kind ~= "function" or one.quadrature)
  end
  local function adding(part_of)
    local parts
    return function(t)
      if not parts then
        parts = {}
        for i, term in ipairs(terms) do
          parts[i] = part_of(term.signal).value
        end
      end
      local total = 0.0
      for i = 1, #terms do
        total = total + terms[i].weight * guard.scalar(parts[i], t)
      end
      return total
    end
  end
  sum.value = adding(function(one) return one end)
  sum.quadrature = all_have_quadrature and adding(signal.quadrature) or nil
  return signal.new(sum)
end

local MAX_TERMS = 2000

---Appends the terms of `weight` times a signal.
---@param terms table[]
---@param weight number
---@param one cw.Signal
---@return table[] terms
local function append(terms, weight, one)
  for _, term in ipairs(one.terms or { { weight = 1.0, signal = one } }) do
    terms[#terms + 1] = { weight = weight * term.weight, signal = term.signal }
  end
  if #terms > MAX_TERMS then
    errors.raise("a sum of signals has more terms than the limit of %d; write it as one function(t)", MAX_TERMS)
  end
  return terms
end

---The signal times exp(i lag), for exp(-i omega t): its carrier comes later by that phase.
---@param original cw.Signal
---@param lag number
---@return cw.Signal
function signal.lagging(original, lag)
  if lag == 0 then
    return original
  elseif original.kind ~= "function" then
    return adjusted(original, 0, -lag)
  elseif original.quadrature then
    local quadrature = signal.quadrature(original)
    local fields = {}
    for key, value in pairs(sum_of(append(append({}, math.cos(lag), original), math.sin(lag), quadrature))) do
      fields[key] = value
    end
    fields.terms = nil
    fields.quadrature = sum_of(append(append({}, -math.sin(lag), original), math.cos(lag), quadrature)).value
    return signal.new(fields)
  end
  local fields = { phase_lag = lag }
  for key, value in pairs(original) do
    fields[key] = value
  end
  return signal.new(fields)
end

---@param context string
---@param a any
---@param sign number
---@param b any
---@return cw.Signal
local function added(context, a, sign, b)
  a, b = options.value(context, "left", a, signal.rule), options.value(context, "right", b, signal.rule)
  return sum_of(append(append({}, 1.0, a), sign, b))
end

function Signal.__add(a, b)
  return added("signal + signal", a, 1.0, b)
end

function Signal.__sub(a, b)
  return added("signal - signal", a, -1.0, b)
end

function Signal.__mul(a, b)
  if getmetatable(a) == Signal then
    a, b = b, a
  end
  local factor = options.value("factor * signal", "factor", a, options.complex)
  if factor.im == 0 then
    return sum_of(append({}, factor.re, b))
  elseif not signal.quadrature(b) then
    errors.raise("factor * signal: a complex factor needs the signal's 'quadrature'; give that to cw.signals.custom, "
      .. "or multiply the wave instead")
  end
  return sum_of(append({}, factor:abs(), signal.lagging(b, factor:arg())))
end

function Signal.__div(a, b)
  b = options.value("signal / divisor", "divisor", b, options.complex)
  if b:abs() == 0 then
    errors.raise "signal / divisor: 'divisor' must not be 0"
  end
  return a * (1 / b)
end

function Signal.__unm(a)
  return a * -1
end

---The carrier's frequency: the stated one, or else the mean frequency. At one frequency it is that frequency.
---@param original cw.Signal
---@param context cw.WaveContext
---@return number
function signal.carrier(original, context)
  if context.omega or (original.omega or 0) > 0 then
    return context.omega or original.omega
  end
  local delay, reach = context.delay, context.index * (context.radius + vector.norm(context.center))
  return core.mean_frequency(original, delay - reach, delay + reach, context.duration, context.tolerance)
end

return signal
