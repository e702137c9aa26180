-- cw.waves.lens: the focus of an aplanatic lens, after Richards and Wolf, from the field in its pupil.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local pixel_edges = require "cloakwave.internal.waves.pixels"
local polarization = require "cloakwave.internal.waves.polarization"
local wave = require "cloakwave.internal.waves.wave"

local NAME = "cw.waves.lens"

---@alias cw.WaveProfile fun(a: number, b: number): number|cw.Complex, number|cw.Complex

---@class cw.LensOptions
---@field direction number[] of the axis
---@field u? number[] the first axis across it
---@field focus? number[] default the origin
---@field na number the numerical aperture, at most the background's index
---@field pupil? cw.WaveProfile the components along u and v on the unit disc; default 1, 0
---@field signal? cw.Signal|fun(t: number): number
---@field amplitude? number|cw.Complex default 1
local RULES = options.merge(wave.rules, {
  direction = options.direction,
  u = options.direction:optional(),
  focus = options.vector:optional(),
  na = options.positive,
  pupil = options.rule("a function(a, b) that returns two components", options.func.accept)
    :default(function() return 1, 0 end),
})

---@param given cw.LensOptions
---@return cw.Wave
return function(given)
  local o = options.check(NAME, given, RULES)
  local u, where = polarization.axes(NAME, o.direction, o.u, "u"), errors.where()
  return wave.new(NAME, o, function(context)
    if o.na > context.index * (1 + 1e-12) then
      error(errors.format("%s%s: 'na' = %g is above the background's refractive index, %.6g; lower it, or immerse the "
        .. "scene with background = cw.medium { index = %g }", where, NAME, o.na, context.index, o.na * 1.1), 0)
    end
    local a_edges, b_edges = pixel_edges(o.pupil, 1)
    return {
      kind = "lens",
      position = o.focus,
      direction = o.direction,
      u = u,
      na = o.na,
      pupil = o.pupil,
      a_edges = a_edges,
      b_edges = b_edges,
      signal = o.signal,
    }
  end)
end
