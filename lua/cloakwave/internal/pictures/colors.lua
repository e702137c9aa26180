-- The rules for colours and colour maps.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local package = require "cloakwave.core.package"

---@alias cw.Color string|number[] "#rrggbb", or { r, g, b } from 0 to 1
---@alias cw.Colormap string|cw.Color[]|fun(x: number): number, number, number

local colors = {}

local MAX_COLORS = 256
local FOLDER = "cloakwave.internal.colormaps."

---The engine's own maps, by their names there.
local BUILT_IN = {
  diverging = "diverging",
  sequential = "sequential",
  inferno = "sequential",
  gray = "gray",
  grey = "gray",
}

local channel = options.between(0, 1)

---Gives { r, g, b }.
colors.rule = options.rule('a colour, "#rrggbb" or { r, g, b } from 0 to 1', function(value)
  if type(value) == "string" and value:find "^#%x%x%x%x%x%x$" then
    local code = tonumber(value:sub(2), 16)
    return { (code >> 16) / 255, (code >> 8 & 255) / 255, (code & 255) / 255 }
  end
  local rgb = options.vector.accept(value)
  return rgb and channel.accept(rgb[1]) and channel.accept(rgb[2]) and channel.accept(rgb[3]) and rgb or nil
end)

local list = options.list(colors.rule, MAX_COLORS)

---@param name string
---@param context string
---@return cw.Color[]
local function from_file(name, context)
  local known = { diverging = true, sequential = true, inferno = true, gray = true }
  for _, module in ipairs(package.modules) do
    if module:sub(1, #FOLDER) == FOLDER then
      known[module:sub(#FOLDER + 1)] = true
    end
  end
  if not known[name] then
    errors.raise("%s: unknown 'colormap' %s; %s", context, options.show(name), errors.suggest(name, known))
  end
  return require(FOLDER .. name)
end

---@param map fun(x: number): any
---@param context string
---@return cw.Color[]
local function from_function(map, context)
  local stops = {}
  for i = 1, MAX_COLORS do
    local x = (i - 1) / (MAX_COLORS - 1)
    local red, green, blue = map(x)
    stops[i] = colors.rule.accept(green == nil and red or { red, green, blue })
      or errors.raise("%s: 'colormap' must return r, g, b from 0 to 1, but at x = %g it does not", context, x)
  end
  return stops
end

---Gives the name of one of the engine's maps, or the channels of all stops in one list.
colors.map = options.rule("a name, a list of 2 to 256 colours or a function(x)", function(value, context, key)
  if BUILT_IN[value] then
    return BUILT_IN[value]
  elseif type(value) == "string" then
    value = from_file(value, context)
  elseif type(value) == "function" then
    value = from_function(value, context)
  end
  local channels = {}
  for _, rgb in ipairs(list.accept(value, context, key) or {}) do
    table.move(rgb, 1, 3, #channels + 1, channels)
  end
  return #channels >= 6 and channels or nil
end)

return colors
