-- Classes whose objects keep a state that scenes cannot reach.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"

---@class cw.Class
---@field methods table also the objects' metatable
---@field new fun(fields: table, state: any): any
---@field state fun(self: any, method: string): any raises unless `self` is of the class

---@param name string
---@param variable string what the manual calls an object of it
---@return cw.Class
return function(name, variable)
  local states = setmetatable({}, { __mode = "k" })
  local class = { methods = { __name = name } }
  class.methods.__index = class.methods

  function class.new(fields, state)
    states[fields] = state
    return setmetatable(fields, class.methods)
  end

  function class.state(self, method)
    return states[self]
      or errors.raise("call it with a colon, as %s:%s(...); it was given %s", variable, method, options.show(self))
  end

  return class
end
