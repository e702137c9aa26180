-- What all parts of a geometry share: a centre, and being moved.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local seal = require "cloakwave.internal.seal"
local vector = require "cloakwave.internal.waves.vector"

local part = {}

---@class cw.Part
---@field center number[]
---@field axis? number[] of a solid of revolution
local Part = {}

local classes = {}

part.center = options.vector:default { 0.0, 0.0, 0.0 }

part.rule = options.rule("a part, such as a cw.sphere", function(value)
  return classes[options.class_of(value)] and value or nil
end)

---The metatable, for `seal`, of a kind of part.
---@param name string
---@return table
function part.class(name)
  classes[name] = { __name = name, __index = Part }
  return classes[name]
end

---A part's own copy of a vector.
---@param v number[]
---@return number[]
function part.point(v)
  return { v[1], v[2], v[3] }
end

---@param context string
---@param original cw.Part
---@param center number[]
---@param axis? number[]
---@return cw.Part
local function moved(context, original, center, axis)
  local fields = {}
  for key, value in pairs(original) do
    fields[key] = value
  end
  fields.center, fields.axis = options.vector.accept(center), axis
  if not fields.center then
    errors.raise("%s: the new centre is not finite", context)
  end
  return seal(fields, classes[options.class_of(original)])
end

---@param context string
---@param value any
local function check_self(context, value)
  if not part.rule.accept(value) then
    errors.raise("%s: call it with a colon, as in %s { ... }", context, context)
  end
end

---The same part, moved.
---@param offset number[]
---@return cw.Part
function Part:shift(offset)
  check_self("part:shift", self)
  offset = options.value("part:shift", "offset", offset, options.vector)
  return moved("part:shift", self, vector.combine(1, self.center, 1, offset), self.axis and part.point(self.axis))
end

---The same part, turned about the origin.
---@param given cw.RotationOptions
---@return cw.Part
function Part:rotate(given)
  check_self("part:rotate", self)
  local o = options.check("part:rotate", given, { axis = options.direction, angle = options.number })
  local axis = self.axis and vector.rotate(self.axis, o.axis, o.angle)
  return moved("part:rotate", self, vector.rotate(self.center, o.axis, o.angle), axis)
end

return part
