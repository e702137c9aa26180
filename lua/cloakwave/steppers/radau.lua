-- cw.steppers.radau: Radau IIA collocation, of order 2 stages - 1; the default.
local choices = require "cloakwave.internal.choices"
local options = require "cloakwave.internal.options"

local stages = options.rule("an even number from 2 to 20", function(value)
  local count = options.integer(2, 20).accept(value)
  return count and count % 2 == 0 and count or nil
end)

---@class cw.RadauOptions
---@field stages? integer even, from 2 to 20
---@field dt? number

---@param given? cw.RadauOptions
---@return cw.Stepper
return function(given)
  return choices.new("steppers", "radau", given, { stages = stages:optional(), dt = options.positive:optional() })
end
