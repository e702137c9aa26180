-- cw.steppers.newmark: the paper's second-order scheme, with trapezoidal convolutions.
local choices = require "cloakwave.internal.choices"
local options = require "cloakwave.internal.options"

---@class cw.NewmarkOptions
---@field dt number
---@field beta? number default 0.25
---@field gamma? number default 0.5

---@param given cw.NewmarkOptions
---@return cw.Stepper
return function(given)
  return choices.new("steppers", "newmark", given, {
    dt = options.positive,
    beta = options.between(0.001, 1):default(0.25),
    gamma = options.between(0.5, 1):default(0.5),
  })
end
