-- Where the pixels of the pictures that a profile reads have their edges, in the profile's own coordinates.
--
-- The profile is tried at some points, while each cw.image reports its arguments. If one of them is a linear function
-- of a alone, or of b alone, the engine is told of its edges. Any others it must find by itself.
local image = require "cloakwave.internal.pictures.image"

local TRIALS = 200

---@param profile function
---@param half number of the square in which to try it
---@return { pixels: cw.Pixels, [integer]: number[] }[] uses for each image in turn, its rows { a, b, x, y }
local function watch(profile, half)
  local uses, a, b, count = {}, 0, 0, 0
  local before = image.on_use
  function image.on_use(pixels, x, y)
    count = count + 1
    uses[count] = uses[count] or { pixels = pixels }
    if uses[count].pixels == pixels and type(x) == "number" and type(y) == "number" then
      table.insert(uses[count], { a, b, x, y })
    end
  end
  for i = 1, TRIALS do
    local radius, angle = half * math.sqrt(i / (TRIALS + 1)), i * math.pi * (3 - math.sqrt(5))
    a, b, count = radius * math.cos(angle), radius * math.sin(angle), 0
    pcall(profile, a, b, 0.0) -- the engine reports its errors
  end
  image.on_use = before
  return uses
end

---@param rows number[][]
---@param from integer
---@param to integer
---@return number? slope, number? offset if column `to` is a linear function of column `from`
local function linear(rows, from, to)
  local first, last = rows[1], rows[#rows]
  if #rows < 3 then
    return nil
  end
  local slope = (last[to] - first[to]) / (last[from] - first[from])
  local offset = first[to] - slope * first[from]
  for _, row in ipairs(rows) do
    local misfit = math.abs(slope * row[from] + offset - row[to])
    if misfit > 1e-9 or misfit ~= misfit or slope == 0 then
      return nil
    end
  end
  return slope, offset
end

---@param profile function of a and b
---@param half number its domain lies within this distance of 0 in each
---@return number[] a_edges, number[] b_edges
return function(profile, half)
  local edges = { {}, {} }
  for _, use in ipairs(watch(profile, half)) do
    for argument, count in ipairs { use.pixels.width, use.pixels.height } do
      for coordinate = 1, 2 do
        local slope, offset = linear(use, coordinate, 2 + argument)
        for i = 0, slope and count or -1 do
          table.insert(edges[coordinate], (2 * i / count - 1 - offset) / slope)
        end
      end
    end
  end
  return edges[1], edges[2]
end
