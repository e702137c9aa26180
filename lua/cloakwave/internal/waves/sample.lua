-- wave:sample: the field of a wave alone.
--
-- The engine prepares a wave for the times from 0 to some duration. So the wave is delayed by half of a duration that
-- is long enough, and is prepared again only when a time falls outside it.
local core = require "cloakwave.core.check"
local errors = require "cloakwave.internal.errors"
local geometry = require "cloakwave.internal.geometry.geometry"
local options = require "cloakwave.internal.options"
local signal = require "cloakwave.internal.signals.signal"
local vector = require "cloakwave.internal.waves.vector"
local wave = require "cloakwave.internal.waves.wave"

local CALL = "wave:sample(field, x, y, z, t)"
local TOLERANCE = 1e-7

---@type table<cw.Wave, { handle: table, half: number, background: cw.Medium? }>
local prepared = setmetatable({}, { __mode = "k" })

---A time that the wave itself names, or 0: a period, or else how long its signals last.
---@param waves cw.Wave
---@return number
local function own_time(waves)
  local omega, longest = wave.frequency(waves), 0
  for _, part in ipairs(waves.parts) do
    local beginning, ending = signal.span(part.signal or {})
    longest = math.max(longest, math.abs(ending or beginning or 0))
  end
  return omega and 2 * math.pi / omega or longest
end

---@param waves cw.Wave
---@param distance number of the point from the origin
---@param t number
---@param background? cw.Medium
---@return table
local function prepare(waves, distance, t, background)
  local body, own = geometry.describe { background = background }, own_time(waves)
  local index = math.sqrt((body.background_eps or 1) * (body.background_mu or 1))
  local scale = math.max(math.abs(t), index * distance, own)
  local half = 2 ^ math.ceil(math.log(scale > 0 and scale or 1, 2) + 1)
  local scene = { geometry = body, index = index, duration = 2 * half, tolerance = TOLERANCE }
  scene.radius = math.max(distance, own > 0 and math.min(own, half) / 8 or half / 16)
  scene.incident = wave.describe(waves:delay(half), scene)
  for _, item in ipairs(scene.incident) do
    if item.kind == "current" then
      errors.raise("%s: the wave holds a current, whose field needs a simulation", CALL)
    end
  end
  return { handle = core.prepare(scene), half = half, background = background }
end

---@param waves cw.Wave
---@param field any
---@param x any
---@param y any
---@param z any
---@param t any
---@param background any
---@return number, number, number
return function(waves, field, x, y, z, t, background)
  field = options.value(CALL, "field", field, options.field)
  x, y = options.value(CALL, "x", x, options.number), options.value(CALL, "y", y, options.number)
  z, t = options.value(CALL, "z", z, options.number), options.value(CALL, "t", t, options.number)
  background = options.value(CALL, "background", background, geometry.rules.background)
  local known = prepared[waves]
  if not known or math.abs(t) > known.half or known.background ~= background then
    known = prepare(waves, vector.norm { x + 0.0, y + 0.0, z + 0.0 }, t + 0.0, background)
    prepared[waves] = known
  end
  return core.sample(known.handle, field, x, y, z, t + known.half)
end
