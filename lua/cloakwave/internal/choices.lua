-- Constructors for the meshes and steppers, which are checked tables that name their kind.
local options = require "cloakwave.internal.options"
local seal = require "cloakwave.internal.seal"

local choices = {}

---@class cw.Mesh
---@class cw.Stepper

local classes = { mesh = { __name = "cw.Mesh" }, steppers = { __name = "cw.Stepper" } }

choices.degree = options.integer(1, 47):optional()
choices.elements = options.integer(1, 200000)

---@param family "mesh"|"steppers"
---@param kind string
---@param given any
---@param rules table<string, cw.Rule>
---@return any
function choices.new(family, kind, given, rules)
  local choice = options.check(("cw.%s.%s"):format(family, kind), given, rules)
  choice.kind = kind
  return seal(choice, classes[family])
end

return choices
