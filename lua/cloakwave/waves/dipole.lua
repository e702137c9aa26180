-- cw.waves.dipole: a point dipole whose moment is `moment` signal(t).
local options = require "cloakwave.internal.options"
local wave = require "cloakwave.internal.waves.wave"

---@class cw.DipoleOptions
---@field position number[] outside the ball, or in any uniform, isotropic layer of it
---@field moment number[]
---@field signal? cw.Signal|fun(t: number): number
---@field amplitude? number|cw.Complex default 1
---@field kind? "electric"|"magnetic" default "electric"
local RULES = options.merge(wave.rules, {
  position = options.vector,
  moment = options.vector,
  kind = options.choice("electric", "magnetic"):default "electric",
})

---@param given cw.DipoleOptions
---@return cw.Wave
return function(given)
  local o = options.check("cw.waves.dipole", given, RULES)
  return wave.new("cw.waves.dipole", o, {
    kind = "dipole",
    position = o.position,
    moment = o.moment,
    signal = o.signal,
    magnetic = o.kind == "magnetic",
  })
end
