-- The direction and polarization that plane waves and beams share.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local vector = require "cloakwave.internal.waves.vector"
local wave = require "cloakwave.internal.waves.wave"

local polarization = {}

---A polarization typed to a few digits may lean this far towards the direction. That part is removed.
local MAX_LEAN = 1e-4

---@class cw.PolarizedOptions
---@field direction number[] of travel
---@field polarization number[] of E, perpendicular to `direction`; the major axis of an ellipse
---@field signal? cw.Signal|fun(t: number): number
---@field amplitude? number|cw.Complex default 1
---@field ellipticity? number the minor axis over the major, from -1 to 1; positive turns E towards direction x E
polarization.rules = options.merge(wave.rules, {
  direction = options.direction,
  polarization = options.rule(
    options.direction.expected .. " (with 'ellipticity' = 1 or -1 for a circular one)",
    options.direction.accept
  ),
  ellipticity = options.between(-1, 1):default(0),
})

---A unit vector across the direction: along x for a direction of z.
---@param direction number[]
---@return number[]
function polarization.any_across(direction)
  local across = vector.cross(math.abs(direction[3]) < 0.9 and { 0, 0, 1 } or { 0, 1, 0 }, direction)
  return vector.combine(1 / vector.norm(across), across)
end

---The axes of the ellipse, as unit vectors that make a right-handed frame with the direction.
---@param context string
---@param direction number[]
---@param major? number[] default: z for a direction along x, as in cw.mie
---@param key? string that gave it; default "polarization"
---@return number[] major, number[] minor
function polarization.axes(context, direction, major, key)
  major = major or vector.cross(direction, polarization.any_across(direction))
  local lean = vector.dot(direction, major)
  local across = vector.combine(1, major, -lean, direction)
  across = math.abs(lean) < 0.999 and vector.combine(1 / vector.norm(across), across)
    or polarization.any_across(direction)
  if math.abs(lean) > MAX_LEAN then
    errors.raise(
      "%s: '%s' must be perpendicular to 'direction', not at %.4g degrees to it; %s would do",
      context,
      key or "polarization",
      math.deg(math.acos(math.max(-1, math.min(1, lean)))),
      options.show(across)
    )
  end
  return across, vector.cross(direction, across)
end

return polarization
