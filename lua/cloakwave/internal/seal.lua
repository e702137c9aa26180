-- Objects whose fields a scene may read but not set. They were checked when they were made, and may be shared.
local errors = require "cloakwave.internal.errors"

---Like setmetatable, but only the package's own code can assign to the result.
---@generic T: table
---@param fields T
---@param class table a metatable with a __name
---@return T
return function(fields, class)
  local meta = {}
  for event, handler in pairs(class) do
    meta[event] = handler
  end
  meta.__index, meta.__metatable = setmetatable(fields, class), class

  function meta.__pairs()
    return next, fields
  end

  function meta.__newindex(_, key, value)
    if debug and not errors.in_package(debug.getinfo(2, "S")) then
      errors.raise("the '%s' of a %s cannot be set; make a new one with the value that you want", key, class.__name)
    end
    fields[key] = value
  end

  return setmetatable({}, meta)
end
