-- cw.waves.evanescent: the wave behind total internal reflection, a plane wave whose direction is complex.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local polarization = require "cloakwave.internal.waves.polarization"
local wave = require "cloakwave.internal.waves.wave"

local NAME = "cw.waves.evanescent"

---@class cw.EvanescentOptions
---@field direction number[] in which its phase runs
---@field normal number[] in which it decays, perpendicular to `direction`
---@field polarization "s"|"p"
---@field index number the effective index, above the background's
---@field signal? cw.Signal|fun(t: number): number
---@field amplitude? number|cw.Complex default 1
local RULES = options.merge(wave.rules, {
  direction = options.direction,
  normal = options.direction,
  polarization = options.choice("s", "p"),
  index = options.positive,
})

---@param given cw.EvanescentOptions
---@return cw.Wave
return function(given)
  local o = options.check(NAME, given, RULES)
  local normal, where = polarization.axes(NAME, o.direction, o.normal, "normal"), errors.where()
  return wave.new(NAME, o, function(context)
    if o.index < context.index then
      error(errors.format("%s%s: 'index' = %g is below the background's, %.6g, so the wave would not decay; raise it, "
        .. "or use cw.waves.plane", where, NAME, o.index, context.index), 0)
    end
    return {
      kind = "evanescent",
      direction = o.direction,
      u = normal,
      index = o.index,
      magnetic = o.polarization == "p",
      signal = o.signal,
    }
  end)
end
