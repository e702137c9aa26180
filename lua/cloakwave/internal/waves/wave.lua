-- The class of all waves and sources: they add, and can be scaled, delayed, shifted and rotated.
--
-- A constructor returns wave.new(name, keys, description), with a cw.WaveDescription of the wave as the user stated it.
-- Where that depends on the scene, it passes a function(context) that returns it. Nothing else is needed: this module
-- places every kind, and passes on any other key of a description unchanged.
local entry = require("cloakwave.core.package").entry
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local placement = require "cloakwave.internal.waves.placement"
local seal = require "cloakwave.internal.seal"
local signal = require "cloakwave.internal.signals.signal"
local vector = require "cloakwave.internal.waves.vector"

local wave = {}

local MAX_PARTS = 100000

---@class cw.WaveDescription the engine's cw_wave
---@field kind "planes"|"dipole"|"custom"|"current"|"lens"|"cones"|"from_plane"|"evanescent"|"potential"
---@field signal? cw.Signal
---@field planes? { direction: number[], amplitude: number[], quadrature: number[]?, delay: number? }[]
---@field quadrature_signal? cw.Signal of planes; added by wave.describe, or else derived by the engine
---@field gate? fun(t: number): number of planes
---@field position? number[] of a dipole or a current
---@field moment? number[] of a dipole
---@field magnetic? boolean of a dipole
---@field E? function of a custom wave, as are `H` and `omega_max`
---@field H? function
---@field omega_max? number
---@field J? function of a current, as is `extent`
---@field extent? number
---@field timed? boolean its function takes the time, and it has no signal
---@field direction? number[] with `u` and `position`, the frame of a wave from a profile
---@field u? number[]
---@field a_edges? number[] of a profile: where it jumps
---@field b_edges? number[]

---@class cw.WaveContext
---@field radius? number in time, as is `duration`
---@field duration? number
---@field omega? number for one frequency
---@field extinction? number there, the imaginary part of the background's index
---@field tolerance number
---@field index number the background's refractive index
---@field center? number[] the ball's centre in the wave's own coordinates; added by wave.describe
---@field delay? number by how much the wave has been delayed; likewise

---@alias cw.WaveSource cw.WaveDescription|fun(context: cw.WaveContext): cw.WaveDescription

---@class cw.Wave
---@field package parts { source: cw.WaveSource, signal: cw.Signal?, place: cw.Placement, unfit_for_time: string? }[]
---@operator add(cw.Wave): cw.Wave
---@operator sub(cw.Wave): cw.Wave
---@operator mul(number|cw.Complex): cw.Wave
---@operator div(number|cw.Complex): cw.Wave
---@operator unm: cw.Wave
local Wave = {}
local meta = { __name = "cw.Wave", __index = Wave }

local one_wave = options.rule("a wave, such as cw.waves.plane { ... }", function(value)
  return getmetatable(value) == meta and value or nil
end)

---A wave, or a list of waves that add.
wave.rule = options.any(one_wave, options.list(one_wave, MAX_PARTS))
wave.rule.expected = one_wave.expected .. ", or a list of waves"

---The keys that all waves have. A signal is needed only in time.
wave.rules = { signal = signal.rule:optional(), amplitude = options.complex:optional() }

---Whether a function of place also takes the time. Time must enter once: there, or through the signal.
---@param name string the constructor
---@param key string of the function
---@param o table the checked keys
---@param coordinates integer
---@return boolean
function wave.takes_time(name, key, o, coordinates)
  local shape = debug and debug.getinfo(o[key], "u")
  if not shape or shape.isvararg then
    return not o.signal
  elseif o.signal and shape.nparams > coordinates then
    errors.raise("%s: with a 'signal', '%s' is a function of place alone; drop its t, or the signal", name, key)
  end
  return shape.nparams > coordinates
end

---@param factor cw.Complex
---@return table change of a placement
local function scaling(factor)
  return factor.im == 0 and { scale = factor.re } or { scale = factor:abs(), lag = factor:arg() }
end

---@param name string the constructor
---@param o { signal: cw.Signal?, amplitude: cw.Complex?, timed: boolean? } its checked keys
---@param source cw.WaveSource
---@return cw.Wave
function wave.new(name, o, source)
  local part = {
    source = source,
    signal = o.signal,
    place = o.amplitude and placement.compose(placement.NONE, scaling(o.amplitude)) or placement.NONE,
  }
  if not o.signal and not o.timed then
    local lack = (o.J or o.E) and ("'%s' does not take the time, and "):format(o.J and "J" or "E") or ""
    local format = "%s%s: %s'signal' is missing; give %s. Only cw.solve needs none"
    part.unfit_for_time = format:format(errors.where(), name, lack, signal.rule.expected)
  end
  return seal({ parts = { part } }, meta)
end

---@param waves cw.Wave|cw.Wave[]|nil
---@return table[]
local function parts_of(waves)
  local parts = {}
  for _, term in ipairs(getmetatable(waves) == meta and { waves } or waves or {}) do
    if #parts + #term.parts > MAX_PARTS then
      errors.raise("a sum of waves has more terms than the limit of %d", MAX_PARTS)
    end
    table.move(term.parts, 1, #term.parts, #parts + 1, parts)
  end
  return parts
end

---@param context string
---@param original any
---@param change table
---@return cw.Wave
local function changed(context, original, change)
  local parts = {}
  for i, part in ipairs(options.value(context, "wave", original, one_wave).parts) do
    local place = placement.compose(part.place, change)
    parts[i] = { source = part.source, signal = part.signal, place = place, unfit_for_time = part.unfit_for_time }
  end
  return seal({ parts = parts }, meta)
end

---The same wave, later by this time.
---@param delay number
---@return cw.Wave
function Wave:delay(delay)
  return changed("wave:delay", self, { delay = options.value("wave:delay", "delay", delay, options.number) })
end

---The same wave, moved by this vector.
---@param offset number[]
---@return cw.Wave
function Wave:shift(offset)
  return changed("wave:shift", self, { shift = options.value("wave:shift", "offset", offset, options.vector) })
end

---@class cw.RotationOptions
---@field axis number[] through the centre
---@field angle number in radians, counterclockwise seen from the tip of the axis

---The same wave, turned about the centre.
---@param given cw.RotationOptions
---@return cw.Wave
function Wave:rotate(given)
  local o = options.check("wave:rotate", given, { axis = options.direction, angle = options.number })
  local axes = {}
  for i, axis in ipairs(placement.NONE.axes) do
    axes[i] = vector.rotate(axis, o.axis, o.angle)
  end
  return changed("wave:rotate", self, { axes = axes })
end

---The wave alone, with no simulation.
---@param field cw.Field
---@param x number
---@param y number
---@param z number
---@param t number
---@param background? cw.Medium default vacuum
---@return number, number, number
function Wave:sample(field, x, y, z, t, background)
  local sample = require "cloakwave.internal.waves.sample"
  return sample(options.value("wave:sample", "wave", self, one_wave), field, x, y, z, t, background)
end

for name, method in pairs(Wave) do
  Wave[name] = entry(method)
end

---@param a any
---@param b any
---@return cw.Wave
function meta.__add(a, b)
  a, b = options.value("wave + wave", "left", a, one_wave), options.value("wave + wave", "right", b, one_wave)
  return seal({ parts = parts_of { a, b } }, meta)
end

---@param a any
---@param b any
---@return cw.Wave
function meta.__mul(a, b)
  if getmetatable(a) == meta then
    a, b = b, a
  end
  return changed("factor * wave", b, scaling(options.value("factor * wave", "factor", a, options.complex)))
end

---@param a any
---@param b any
---@return cw.Wave
function meta.__div(a, b)
  b = options.value("wave / divisor", "divisor", b, options.complex)
  if b:abs() == 0 then
    errors.raise "wave / divisor: 'divisor' must not be 0"
  end
  return a * (1 / b)
end

---@param a cw.Wave
---@return cw.Wave
function meta.__unm(a)
  return a * -1
end

---@param a any
---@param b any
---@return cw.Wave
function meta.__sub(a, b)
  return options.value("wave - wave", "left", a, one_wave) + -options.value("wave - wave", "right", b, one_wave)
end

---What plane waves must share to be summed as one wave: their signal, but for its phase.
---@param item cw.WaveDescription
---@param context cw.WaveContext
---@return any key nil for a wave that stays on its own
local function bundle_key(item, context)
  if item.planes and not item.gate then
    return context.omega or item.signal.family or item.signal
  end
end

---The list that cw_lua_read_waves reads. Plane waves that share a signal become one item, as they cost little more
---than one of them.
---@param waves cw.Wave|cw.Wave[]|nil
---@param context cw.WaveContext
---@return cw.WaveDescription[]
function wave.describe(waves, context)
  local list, bundles = {}, {}
  for _, part in ipairs(parts_of(waves)) do
    local source, place = part.source, part.place
    if part.unfit_for_time and not context.omega then
      error(part.unfit_for_time, 0)
    elseif type(source) == "function" then
      source = source(setmetatable({ center = placement.center(place), delay = place.delay }, { __index = context }))
    end
    local key = bundle_key(source, context)
    local shared = bundles[key]
    if shared and not context.omega and source.signal.phase ~= shared.signal.phase then
      place = placement.compose(place, { lag = shared.signal.phase - source.signal.phase })
    end
    local item = placement.apply(place, source, context)
    if shared then
      table.move(item.planes, 1, #item.planes, #shared.planes + 1, shared.planes)
    elseif key then
      item.planes, bundles[key], list[#list + 1] = table.move(item.planes, 1, #item.planes, 1, {}), item, item
    elseif place.scale ~= 0 or not item.direction then -- the engine would take a factor of 0 for the default
      list[#list + 1] = item
    end
  end
  for _, item in ipairs(list) do
    item.quadrature_signal = (item.planes or item.direction) and item.signal and signal.quadrature(item.signal)
  end
  return list
end

---The first carrier frequency that is known.
---@param waves cw.Wave|cw.Wave[]|nil
---@return number?
function wave.frequency(waves)
  for _, part in ipairs(parts_of(waves)) do
    if part.signal and (part.signal.omega or 0) > 0 then
      return part.signal.omega
    end
  end
end

return wave
