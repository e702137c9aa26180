-- cloakwave --version
local core = require "cloakwave.core.package"

---@return integer status
return function()
  print("cloakwave " .. core.version)
  return 0
end
