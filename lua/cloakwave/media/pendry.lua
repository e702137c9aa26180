-- cw.media.pendry: Pendry's cloak, for the shell that holds it.
local cloak = require "cloakwave.internal.media.cloak"

---@param given cw.CloakOptions
---@return cw.Medium
return function(given)
  return cloak.new("pendry", given, {})
end
