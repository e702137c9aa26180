-- cw.sources.current: a smooth current density in the ball, with dD/dt = curl H - J.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local signal = require "cloakwave.internal.signals.signal"
local wave = require "cloakwave.internal.waves.wave"

---@class cw.CurrentOptions
---@field J cw.FieldFunction of x, y, z and t; or of x, y and z, with a `signal`
---@field signal? cw.Signal|fun(t: number): number multiplies J
---@field position? number[] with `extent`; default: the centre
---@field extent? number J is zero farther than this from `position`; default: anywhere in the ball
local RULES = {
  J = options.rule("a function(x, y, z, t) that returns three numbers", options.func.accept),
  signal = signal.rule:optional(),
  position = options.vector:optional(),
  extent = options.positive:optional(),
}

---Time must enter once: through J's fourth parameter or through the signal.
---@param o cw.CurrentOptions
local function check_time(o)
  local shape = debug and debug.getinfo(o.J, "u")
  if not shape or shape.isvararg then
    return
  elseif o.signal and shape.nparams > 3 then
    errors.raise "cw.sources.current: with a 'signal', 'J' is a function of place alone; drop its t, or the signal"
  elseif not o.signal and shape.nparams <= 3 then
    errors.raise "cw.sources.current: 'J' does not take the time; write function(x, y, z, t), or give a 'signal'"
  end
end

---@param given cw.CurrentOptions
---@return cw.Wave
return function(given)
  local o = options.check("cw.sources.current", given, RULES)
  check_time(o)
  if o.position and not o.extent then
    errors.raise "cw.sources.current: 'position' only says where J lives, and needs 'extent'; to move J, use :shift"
  end
  return wave.new { kind = "current", J = o.J, signal = o.signal, position = o.position, extent = o.extent }
end
