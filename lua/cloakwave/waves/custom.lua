-- cw.waves.custom: any solution of Maxwell's equations in the background, given as a formula.
local options = require "cloakwave.internal.options"
local wave = require "cloakwave.internal.waves.wave"

---@alias cw.FieldFunction fun(x: number, y: number, z: number, t: number): number, number, number

local field = options.rule("a function(x, y, z, t) that returns three numbers", options.func.accept)

---@class cw.CustomOptions
---@field E cw.FieldFunction
---@field H? cw.FieldFunction default: found from E
---@field omega_max? number the highest frequency in the wave; default: measured
---@field amplitude? number|cw.Complex default 1
local RULES = {
  E = field,
  H = field:optional(),
  omega_max = options.positive:optional(),
  amplitude = wave.rules.amplitude,
}

---@param given cw.CustomOptions
---@return cw.Wave
return function(given)
  local o = options.check("cw.waves.custom", given, RULES)
  o.timed = true
  return wave.new("cw.waves.custom", o, { kind = "custom", E = o.E, H = o.H, omega_max = o.omega_max, timed = true })
end
