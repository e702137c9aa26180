-- cw.sources.current: a smooth current density in the ball, with dD/dt = curl H - J.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local wave = require "cloakwave.internal.waves.wave"

---@class cw.CurrentOptions
---@field J cw.FieldFunction of x, y, z and t; or of x, y and z, with a `signal`
---@field signal? cw.Signal|fun(t: number): number multiplies J
---@field amplitude? number|cw.Complex default 1
---@field position? number[] with `extent`; default: the centre
---@field extent? number J is zero farther than this from `position`; default: anywhere in the ball
local RULES = options.merge(wave.rules, {
  J = options.rule("a function(x, y, z, t) that returns three numbers", options.func.accept),
  position = options.vector:optional(),
  extent = options.positive:optional(),
})

---@param given cw.CurrentOptions
---@return cw.Wave
return function(given)
  local o = options.check("cw.sources.current", given, RULES)
  o.timed = wave.takes_time("cw.sources.current", "J", o, 3)
  if o.position and not o.extent then
    errors.raise "cw.sources.current: 'position' only says where J lives, and needs 'extent'; to move J, use :shift"
  end
  return wave.new("cw.sources.current", o, {
    kind = "current",
    J = o.J,
    signal = o.signal,
    timed = o.timed,
    position = o.position,
    extent = o.extent,
  })
end
