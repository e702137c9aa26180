-- cw.params: a scene's parameters, which the command line or a host may set.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local runtime = require "cloakwave.internal.runtime"

local BOOLEANS = { ["true"] = true, yes = true, on = true, ["1"] = true }
BOOLEANS["false"], BOOLEANS.no, BOOLEANS.off, BOOLEANS["0"] = false, false, false, false

local EXPECTED = {
  number = "a finite number",
  boolean = "true or false",
  string = "text",
  table = "a list like its default, with commas between the items",
}

---An integer default also takes fractions: `omega = 40` does not mean whole numbers only.
---@param text string
---@param default any
---@return any value nil if the text does not have the default's type
local function parse(text, default)
  if type(default) == "number" then
    local number = options.number.accept(tonumber(text))
    return number and (math.type(default) == "float" and number + 0.0 or math.tointeger(number) or number)
  elseif type(default) == "boolean" then
    return BOOLEANS[text:lower()]
  elseif type(default) == "string" then
    return text
  end
  local items, inside = {}, text:match "^%s*{(.*)}%s*$" or text
  for item in (inside:find "%S" and inside .. "," or ""):gmatch "%s*(.-)%s*," do
    local value = parse(item, default[1] == nil and 0 or default[1])
    if value == nil then
      return nil
    end
    items[#items + 1] = value
  end
  return items
end

---@param name string
---@param default any
---@return any
local function value_of(name, default)
  local given = runtime.overrides[name]
  if given == nil then
    return default
  end
  local value = given
  if type(given) == "string" then
    value = parse(given, default)
  end
  if type(value) ~= type(default) then
    runtime.misused = true
    errors.raise("cw.params: '%s' must be %s, not %s", name, EXPECTED[type(default)], options.show(given))
  end
  return value
end

local SCALAR = options.rule("a number, text, true or false", function(value)
  if EXPECTED[type(value)] and type(value) ~= "table" then
    return value
  end
end)
local DEFAULT = options.any(SCALAR, options.list(SCALAR))

---Returns the parameters, with the values of --set in place of the defaults and typed as those are.
---@generic T: table
---@param defaults T
---@return T
return function(defaults)
  if type(defaults) ~= "table" then
    errors.raise("cw.params takes one table, { name = default, ... }, not %s", options.show(defaults))
  end
  local values = {}
  for name, default in next, defaults do
    if type(name) ~= "string" then
      errors.raise "cw.params: a value has no name; write name = default"
    end
    values[name] = value_of(name, options.value("cw.params", name, default, DEFAULT))
    runtime.params[name] = values[name]
  end
  return values
end
