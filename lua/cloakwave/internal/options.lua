-- The one mechanism that checks a constructor's table:
--
--   local o = options.check("cw.shell", given, { outer = options.positive, inner = options.number:default(0) })
local complex = require "cloakwave.internal.complex"
local errors = require "cloakwave.internal.errors"

local options = {}

local MAX_LIST = 10000000

---@class cw.Rule
---@field expected string ends the sentence "'key' must be ..."
---@field accept fun(value: any, context: string, key: string): any the cleaned value, or nil
---@field is_optional? boolean
---@field fallback? any
local Rule = {}
Rule.__index = Rule

---@param expected string
---@param accept fun(value: any, context: string, key: string): any
---@return cw.Rule
function options.rule(expected, accept)
  return setmetatable({ expected = expected, accept = accept }, Rule)
end

---@param value any
---@return cw.Rule
function Rule:default(value)
  local rule = options.rule(self.expected, self.accept)
  rule.is_optional, rule.fallback = true, value
  return rule
end

---@return cw.Rule
function Rule:optional()
  return self:default(nil)
end

---@param value any
---@return string? class the __name of an object made by this package
function options.class_of(value)
  local meta = type(value) == "table" and getmetatable(value)
  return type(meta) == "table" and rawget(meta, "__name") or nil
end

---A value as a message shows it.
---@param value any
---@return string
function options.show(value)
  if type(value) == "string" then
    return ('"%s"'):format(#value > 40 and value:sub(1, 40) .. "..." or value)
  elseif type(value) == "number" then
    return value ~= value and "NaN" or errors.format("%.10g", value)
  elseif type(value) == "boolean" or value == nil then
    return tostring(value)
  elseif getmetatable(value) == complex.class then
    return ("cw.complex(%s, %s)"):format(options.show(value.re), options.show(value.im))
  elseif type(value) == "table" and not getmetatable(value) and #value > 0 and #value <= 4 then
    local items = {}
    for i = 1, #value do
      items[i] = type(value[i]) == "table" and "{...}" or options.show(value[i])
    end
    return "{ " .. table.concat(items, ", ") .. " }"
  end
  return "a " .. tostring(options.class_of(value) or type(value))
end

---Checks one value, such as a positional argument.
---@param context string the call, as the user writes it
---@param key string
---@param value any
---@param rule cw.Rule
---@return any
function options.value(context, key, value, rule)
  if value == nil then
    if not rule.is_optional then
      errors.raise("%s: '%s' is missing; give %s", context, key, rule.expected)
    end
    return rule.fallback
  end
  local cleaned = rule.accept(value, context, key)
  if cleaned == nil then
    errors.raise("%s: '%s' must be %s, not %s", context, key, rule.expected, options.show(value))
  end
  return cleaned
end

---Returns a cleaned copy of `given`, with the defaults filled in.
---@param context string the call, as the user writes it
---@param given any
---@param rules table<string, cw.Rule>
---@return table
function options.check(context, given, rules)
  given = given == nil and {} or given
  if type(given) ~= "table" or options.class_of(given) then
    errors.raise("%s takes one table, { key = value, ... }, not %s", context, options.show(given))
  end
  for key in next, given do
    if type(key) ~= "string" then
      errors.raise("%s: a value has no key; write key = value, and %s", context, errors.suggest("???", rules))
    elseif not rules[key] then
      errors.raise("%s: unknown key '%s'; %s", context, key:sub(1, 40), errors.suggest(key, rules))
    end
  end
  local keys, cleaned = {}, {}
  for key in pairs(rules) do
    keys[#keys + 1] = key
  end
  table.sort(keys)
  for _, key in ipairs(keys) do
    cleaned[key] = options.value(context, key, given[key], rules[key])
  end
  return cleaned
end

---The union of several tables of rules.
---@param ... table<string, cw.Rule>
---@return table<string, cw.Rule>
function options.merge(...)
  local all = {}
  for _, rules in ipairs { ... } do
    for key, rule in pairs(rules) do
      all[key] = rule
    end
  end
  return all
end

---@param expected string
---@param holds fun(value: number): boolean
---@return cw.Rule
local function number_rule(expected, holds)
  return options.rule(expected, function(value)
    return type(value) == "number" and math.abs(value + 0.0) < math.huge and holds(value) and value or nil
  end)
end

---@param name type
---@param expected string
---@return cw.Rule
local function type_rule(name, expected)
  return options.rule(expected, function(value)
    if type(value) == name then
      return value
    end
  end)
end

options.number = number_rule("a finite number", function() return true end)
options.positive = number_rule("a number above 0", function(value) return value > 0 end)
options.nonnegative = number_rule("a number, 0 or more", function(value) return value >= 0 end)
options.boolean = type_rule("boolean", "true or false")
options.func = type_rule("function", "a function")
options.text = options.rule("text", function(value)
  return type(value) == "string" and not value:find("\0", 1, true) and value or nil
end)

---@param low number
---@param high number
---@return cw.Rule
function options.between(low, high)
  local expected = errors.format("a number from %g to %g", low, high)
  return number_rule(expected, function(value) return value >= low and value <= high end)
end

---@param low integer
---@param high integer
---@return cw.Rule
function options.integer(low, high)
  return options.rule(("a whole number from %d to %d"):format(low, high), function(value)
    local whole = type(value) == "number" and math.tointeger(value)
    return whole and whole >= low and whole <= high and whole or nil
  end)
end

---@param ... string
---@return cw.Rule
function options.choice(...)
  local names = { ... }
  return options.rule('one of "' .. table.concat(names, '", "') .. '"', function(value)
    for _, name in ipairs(names) do
      if name == value then
        return value
      end
    end
  end)
end

---The first of several rules that accepts the value.
---@param ... cw.Rule
---@return cw.Rule
function options.any(...)
  local rules, texts = { ... }, {}
  for i, rule in ipairs(rules) do
    texts[i] = rule.expected
  end
  return options.rule(table.concat(texts, " or "), function(value, context, key)
    for _, rule in ipairs(rules) do
      local cleaned = rule.accept(value, context, key)
      if cleaned ~= nil then
        return cleaned
      end
    end
  end)
end

---An object whose metatable has this __name.
---@param class string
---@param expected string
---@return cw.Rule
function options.object(class, expected)
  return options.rule(expected, function(value) return options.class_of(value) == class and value or nil end)
end

---A nested table of options.
---@param expected string
---@param rules table<string, cw.Rule>
---@return cw.Rule
function options.record(expected, rules)
  return options.rule(expected, function(value, context, key)
    if type(value) == "table" and not options.class_of(value) then
      return options.check(("%s: in '%s'"):format(context, key), value, rules)
    end
  end)
end

---A list without holes or named keys.
---@param item cw.Rule
---@param limit? integer the most items
---@return cw.Rule
function options.list(item, limit)
  limit = limit or MAX_LIST
  return options.rule("a list, each item " .. item.expected, function(value, context, key)
    if type(value) ~= "table" or options.class_of(value) then
      return nil
    end
    local count = 0
    for index in next, value do
      count = count + 1
      if math.type(index) ~= "integer" then
        return nil
      elseif count > limit then
        errors.raise("%s: '%s' has more items than the limit of %d", context, key, limit)
      end
    end
    local items = {}
    for i = 1, count do
      local cleaned = value[i] ~= nil and item.accept(value[i], context, key) or nil
      items[i] = cleaned or options.value(context, ("%s[%d]"):format(key, i), value[i], item)
    end
    return items
  end)
end

local complex_parts = { re = options.number:default(0), im = options.number:default(0) }

---A number or a table { re, im }, as a cw.Complex.
options.complex = options.rule("a finite number, real or cw.complex(re, im)", function(value, context, key)
  if type(value) == "table" and (rawget(value, "re") or rawget(value, "im")) then
    value = options.check(("%s: in '%s'"):format(context, key), value, complex_parts)
    return complex.new(value.re + 0.0, value.im + 0.0)
  end
  return options.number.accept(value) and complex.new(value + 0.0, 0.0)
end)

options.vector = options.rule("three finite numbers { x, y, z }", function(value)
  if type(value) == "table" and rawlen(value) == 3 then
    local accept = options.number.accept
    local x, y, z = accept(value[1]), accept(value[2]), accept(value[3])
    return x and y and z and { x + 0.0, y + 0.0, z + 0.0 } or nil
  end
end)

---A vector, normalized.
options.direction = options.rule("three finite numbers { x, y, z }, not all 0", function(value)
  local v = options.vector.accept(value)
  local scale = v and math.max(math.abs(v[1]), math.abs(v[2]), math.abs(v[3])) or 0
  if scale > 0 then
    local x, y, z = v[1] / scale, v[2] / scale, v[3] / scale
    local length = math.sqrt(x * x + y * y + z * z)
    return { x / length, y / length, z / length }
  end
end)

options.field = options.choice("E", "H", "D", "B")
options.part = options.choice("total", "scattered", "incident", "split"):default "total"

return options
