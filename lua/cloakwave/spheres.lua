-- cw.spheres: a list of spheres from a text table of x, y, z and radius.
local Table = require "cloakwave.internal.files.table"
local geometry = require "cloakwave.internal.geometry.geometry"
local medium = require "cloakwave.internal.media.medium"
local options = require "cloakwave.internal.options"
local vector = require "cloakwave.internal.waves.vector"

local NAMES = { "x", "y", "z", "radius" }

---The place among NAMES of each heading's first word.
local PLACES = { x = 1, y = 2, z = 3, radius = 4, radii = 4, rad = 4, r = 4, a = 4, diameter = 4, diam = 4, d = 4 }

local TOUCHING = 1e-13 -- of the radius, as in the engine

local column_list = options.list(options.integer(1, 10000), 4)

---@class cw.SpheresOptions: cw.TableOptions
---@field medium cw.Medium of all spheres
---@field scale? number the scene's units of length in one of the file's; default 1
---@field columns? integer[] of x, y, z and the radius, from 1; needed where headings do not tell
local RULES = options.merge(Table.rules, {
  medium = medium.rule,
  scale = options.positive:default(1),
  columns = options.rule("four different column numbers { x, y, z, radius }", function(...)
    local columns, seen, count = column_list.accept(...), {}, 0
    for _, column in ipairs(columns or {}) do
      count, seen[column] = count + (seen[column] and 0 or 1), true
    end
    return count == 4 and columns or nil
  end):optional(),
})

---@param file cw.Table
---@param column integer
---@return string
local function heading(file, column)
  return (file.headings[column] or ""):match "^%A*(%a+)" or ""
end

---The columns of x, y, z and the radius: by their headings, or else the only four, which may follow a count.
---@param file cw.Table
---@return integer[]
local function find_columns(file)
  local named, count = {}, 0
  for _, column in ipairs(file.columns) do
    local place = PLACES[heading(file, column)]
    if place then
      count = count + 1
      named[place] = column
    end
  end
  local all = file.columns
  if count == 4 and named[1] and named[2] and named[3] and named[4] then
    return named
  elseif #all < 4 then
    file:fail(file.example, "expected four columns of plain numbers, x, y, z and radius, but found %d", #all)
  elseif #all == 4 then
    for place = 1, 4 do
      if named[place] and named[place] ~= all[place] then
        file:fail(file.example, "the headings are not x, y, z and radius; choose them with the key 'columns'")
      end
    end
    return all
  elseif #all == 5 and Table.is_count((file:read({ all[1], all[2] }, { "count", "x" }))) then
    return { table.unpack(all, 2) }
  end
  file:fail(file.example, "%d columns hold numbers; choose x, y, z and the radius with columns = { %d, %d, %d, %d }",
    #all, table.unpack(all, 1, 4))
end

---Names the lines of two spheres whose surfaces cross. It sweeps along x, so it meets few pairs.
---@param file cw.Table
---@param spheres cw.Shell[]
local function check_crossings(file, spheres)
  local order = {}
  for i, sphere in ipairs(spheres) do
    local center, radius = sphere.center, sphere.outer
    order[i] = { left = center[1] - radius, center = center, radius = radius, line = file.lines[i] }
  end
  table.sort(order, function(a, b) return a.left < b.left or a.left == b.left and a.line < b.line end)
  for i, a in ipairs(order) do
    local slack = TOUCHING * (a.radius + vector.norm(a.center))
    for j = i + 1, #order do
      local b = order[j]
      if b.left > a.left + 2 * a.radius then
        break
      end
      local p, q = a.center, b.center
      local distance = math.sqrt((p[1] - q[1]) ^ 2 + (p[2] - q[2]) ^ 2 + (p[3] - q[3]) ^ 2)
      local depth = math.min(a.radius + b.radius - distance, distance - math.abs(a.radius - b.radius))
      if depth > slack then
        file:fail(math.max(a.line, b.line), "this sphere and that of line %d overlap by %.3g; spheres may touch, so "
          .. "save the table with more digits, or make the radii smaller", math.min(a.line, b.line), depth)
      elseif distance == 0 and a.radius == b.radius then
        file:fail(b.line, "this sphere repeats that of line %d; remove one of them", a.line)
      end
    end
  end
end

---@param given cw.SpheresOptions
---@return cw.Shell[] spheres in the order of the rows
return function(given)
  local o = options.check("cw.spheres", given, RULES)
  local file = Table.open("cw.spheres", o, "four columns of plain numbers, x, y, z and radius")
  local columns = o.columns or find_columns(file)
  local x, y, z, size = file:read(columns, NAMES)
  if #x == 0 then
    file:fail(nil, "its columns hold no rows")
  elseif #x > geometry.MAX_SHELLS then
    file:fail(nil, "it lists %d spheres, more than the limit of %d", #x, geometry.MAX_SHELLS)
  end
  local word, spheres = heading(file, columns[4]), {}
  local share = PLACES[word] == 4 and word:find "^d" and 0.5 or 1
  for i = 1, #x do
    local center, radius = { o.scale * x[i], o.scale * y[i], o.scale * z[i] }, o.scale * share * size[i]
    if size[i] <= 0 then
      file:fail(file.lines[i], "the radius must be above 0, not %.10g", size[i])
    elseif not (options.vector.accept(center) and options.positive.accept(radius)) then
      file:fail(file.lines[i], "times 'scale', a number is too large or too small")
    end
    spheres[i] = geometry.shell(0, radius, o.medium, center)
  end
  check_crossings(file, spheres)
  return spheres
end
