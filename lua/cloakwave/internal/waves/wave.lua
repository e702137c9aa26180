-- The class of all waves and sources: they add, and can be scaled, delayed, shifted and rotated.
--
-- A constructor returns wave.new(description), with a cw.WaveDescription of the wave as the user stated it; its signals
-- come from the rule of internal/signals/signal.lua. Where the description depends on the simulation, the constructor
-- returns wave.new(function(context) return description end, carrier). Nothing else is needed: this module places all
-- four kinds, and passes on any other key of a description unchanged.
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
---@field kind "planes"|"dipole"|"custom"|"current"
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

---@class cw.WaveContext
---@field radius number
---@field duration number
---@field tolerance number
---@field index number the background's refractive index
---@field center? number[] the ball's centre in the wave's own coordinates; added by wave.describe
---@field delay? number by how much the wave has been delayed; likewise

---@alias cw.WaveSource cw.WaveDescription|fun(context: cw.WaveContext): cw.WaveDescription

---@class cw.Wave
---@field package parts { source: cw.WaveSource, carrier: number?, place: cw.Placement }[]
---@operator add(cw.Wave): cw.Wave
---@operator sub(cw.Wave): cw.Wave
---@operator mul(number): cw.Wave
---@operator div(number): cw.Wave
---@operator unm: cw.Wave
local Wave = {}
local meta = { __name = "cw.Wave", __index = Wave }

local one_wave = options.rule("a wave, such as cw.waves.plane { ... }", function(value)
  return getmetatable(value) == meta and value or nil
end)

---A wave, or a list of waves that add.
wave.rule = options.any(one_wave, options.list(one_wave, MAX_PARTS))
wave.rule.expected = one_wave.expected .. ", or a list of waves"

---@param source cw.WaveSource
---@param carrier? number default: that of the description's signal
---@return cw.Wave
function wave.new(source, carrier)
  carrier = carrier or type(source) == "table" and source.signal and source.signal.omega or nil
  return seal({ parts = { { source = source, carrier = carrier, place = placement.NONE } } }, meta)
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
    parts[i] = { source = part.source, carrier = part.carrier, place = placement.compose(part.place, change) }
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
  return changed("factor * wave", b, { scale = options.value("factor * wave", "factor", a, options.number) + 0.0 })
end

---@param a any
---@param b any
---@return cw.Wave
function meta.__div(a, b)
  if options.value("wave / divisor", "divisor", b, options.number) == 0 then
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

---The list that cw_lua_read_waves reads. Plane waves that share a signal become one item, as they cost little more
---than one of them.
---@param waves cw.Wave|cw.Wave[]|nil
---@param context cw.WaveContext
---@return cw.WaveDescription[]
function wave.describe(waves, context)
  local list, bundles = {}, {}
  for _, part in ipairs(parts_of(waves)) do
    local source = part.source
    if type(source) == "function" then
      local own = { center = placement.center(part.place), delay = part.place.delay }
      source = source(setmetatable(own, { __index = context }))
    end
    local item = placement.apply(part.place, source, context.index)
    local shared = item.planes and not item.gate and bundles[item.signal]
    if shared then
      table.move(item.planes, 1, #item.planes, #shared.planes + 1, shared.planes)
    else
      list[#list + 1] = item
      if item.planes and not item.gate then
        item.planes, bundles[item.signal] = table.move(item.planes, 1, #item.planes, 1, {}), item
      end
    end
  end
  for _, item in ipairs(list) do
    item.quadrature_signal = item.planes and signal.quadrature(item.signal)
  end
  return list
end

---The first carrier frequency that is known.
---@param waves cw.Wave|cw.Wave[]|nil
---@return number?
function wave.frequency(waves)
  for _, part in ipairs(parts_of(waves)) do
    if (part.carrier or 0) > 0 then
      return part.carrier
    end
  end
end

return wave
