-- The pixels behind the functions that cw.image returns.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"

---@class cw.Pixels cover [-1, 1]^2: pixel (i, j), from 0 at the top left, is the rectangle from
---a = -1 + 2 i / width to the right, and from b = 1 - 2 j / height down
---@field width integer
---@field height integer
---@field levels string width x height native 16-bit integers by rows, in which 65535 stands for 1

local image = {}

local WHITE = 65535

---@type table<function, cw.Pixels>
local pixels_of = setmetatable({}, { __mode = "k" })

---Called with the pixels whenever any image's function is. It finds the images that another function uses.
---@type fun(pixels: cw.Pixels, a: number, b: number)?
image.on_use = nil

---@param pixels cw.Pixels
---@return fun(a: number, b: number): number
function image.new(pixels)
  local width, height, levels = pixels.width, pixels.height, pixels.levels
  local floor, min, unpack = math.floor, math.min, string.unpack
  local function value(a, b)
    if type(a) ~= "number" or type(b) ~= "number" then
      errors.raise("an image takes two numbers, a and b, not %s and %s", options.show(a), options.show(b))
    end
    if image.on_use then
      image.on_use(pixels, a, b)
    end
    if not (a >= -1 and a <= 1 and b >= -1 and b <= 1) then
      return 0.0
    end
    local column, row = min(floor((a + 1) * width / 2), width - 1), min(floor((1 - b) * height / 2), height - 1)
    return unpack("=I2", levels, 2 * (row * width + column) + 1) / WHITE
  end
  pixels_of[value] = pixels
  return value
end

---@param value any
---@return cw.Pixels? pixels if it is a function from cw.image
function image.pixels(value)
  return pixels_of[value]
end

return image
