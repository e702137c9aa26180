-- cw.image: a PNG file as a function on [-1, 1]^2, for masks.
local core = require "cloakwave.core.image"
local image = require "cloakwave.internal.pictures.image"
local options = require "cloakwave.internal.options"
local paths = require "cloakwave.internal.pictures.paths"
local runtime = require "cloakwave.internal.runtime"

---@class cw.ImageOptions
---@field path string

local RULES = { path = options.text }

---A picture that the scene has drawn is read from where it went. A dry run draws nothing, so there it is white.
---@param given cw.ImageOptions
---@return fun(a: number, b: number): number value from 0 for black to 1 for white; a runs to the right and b up
return function(given)
  local path = options.check("cw.image", given, RULES).path
  local own = paths.is_claimed(runtime.output_path(path))
  if own and runtime.dry_run then
    return image.new { width = 1, height = 1, levels = "\xff\xff" }
  end
  local width, height, levels = core.read(own and runtime.output_path(path) or path)
  return image.new { width = width, height = height, levels = levels }
end
