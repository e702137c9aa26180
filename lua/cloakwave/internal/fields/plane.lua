-- The options that choose a quantity on a plane, shared by pictures and data files.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local source = require "cloakwave.internal.fields.source"
local vector = require "cloakwave.internal.waves.vector"

---@class cw.Plane
---@field origin? number[] default { 0, 0, 0 }
---@field u number[] points to the right
---@field v number[] points up

---@class cw.PlaneOptions
---@field field string "Dz", "Er", "Htheta", "|E|", "Sx", "|S|", "energy", ...
---@field part? "total"|"scattered"|"incident"|"split"
---@field plane? "xy"|"xz"|"yz"|cw.Plane
---@field center? number[] the middle of the view, { along u, along v }
---@field extent? number half the width shown; default: see plane.default_extent
---@field size? integer|integer[] pixels across, or { width, height }; a list once it is checked

local plane = {}

local MAX_SIZE = 8192
local PERPENDICULAR = 1e-6
local MARGIN = 1.2 -- of a default view's height over the geometry's, however wide the view is

local AXES = { x = { 1, 0, 0 }, y = { 0, 1, 0 }, z = { 0, 0, 1 } }

---The names of the vector fields; "S" is the Poynting vector.
plane.vectors = { E = true, H = true, D = true, B = true, S = true }

local scalars = { energy = true }
for name in pairs(plane.vectors) do
  scalars["|" .. name .. "|"] = true
  for _, component in ipairs { "x", "y", "z", "r", "theta", "phi" } do
    scalars[name .. component] = true
  end
end

local scalar = options.rule(
  'E, H, D, B or S with x, y, z, r, theta or phi (as "Dz"), a magnitude (as "|E|") or "energy"',
  function(value) return scalars[value] and value or nil end
)

local spanned = options.record("{ origin = , u = , v = }", {
  origin = options.vector:default { 0, 0, 0 },
  u = options.direction,
  v = options.direction,
})

local any_plane = options.rule(spanned.expected, function(value, context, key)
  if type(value) == "table" and #value == 3 and type(value[1]) == "table" then
    value = { origin = value[1], u = value[2], v = value[3] }
  end
  local frame = spanned.accept(value, context, key)
  if not frame then
    return nil
  end
  local u, v = frame.u, frame.v
  local cosine = vector.dot(u, v)
  if math.abs(cosine) > PERPENDICULAR then
    local degrees = math.deg(math.acos(math.max(-1, math.min(1, cosine))))
    errors.raise("%s: in '%s', u and v must be perpendicular, not %.6g degrees apart", context, key, degrees)
  end
  frame.v = options.direction.accept(vector.combine(1, v, -cosine, u))
  return frame
end)

local pair = options.rule("two finite numbers { along u, along v }", function(value)
  if type(value) == "table" and rawlen(value) == 2 then
    local a, b = options.number.accept(value[1]), options.number.accept(value[2])
    return a and b and { a, b } or nil
  end
end)

plane.rules = {
  field = scalar,
  part = options.part,
  plane = options.any(options.choice("xy", "xz", "yz"), any_plane):default "xy",
  center = pair:default { 0, 0 },
  extent = options.positive:optional(),
}

---@param chosen "xy"|"xz"|"yz"|cw.Plane a checked `plane` option
---@return cw.Plane
function plane.frame(chosen)
  if type(chosen) == "table" then
    return chosen
  end
  return { origin = { 0, 0, 0 }, u = AXES[chosen:sub(1, 1)], v = AXES[chosen:sub(2, 2)] }
end

---A list of `count` lengths, which one number stands for if they are equal.
---@param count 2|3
---@return cw.Rule
function plane.size_rule(count)
  local length = options.integer(1, MAX_SIZE)
  local names = count == 2 and "{ width, height }" or "{ along x, along y, along z }"
  return options.rule(("%s, or %s of such"):format(length.expected, names), function(value)
    local lengths = {}
    for axis = 1, count do
      lengths[axis] = length.accept(type(value) == "table" and rawlen(value) == count and value[axis] or value)
      if not lengths[axis] then
        return nil
      end
    end
    return lengths
  end)
end

---Half the width of a view that holds the ball, or in open space has the geometry and sources in its middle third.
---@param object cw.Source
---@param aspect number the width over the height
---@return number
function plane.default_extent(object, aspect)
  local info = source.info(object)
  return math.max(info.extent, aspect * (info.radius or MARGIN * info.reach))
end

---What cw_lua_read_slice reads. `origin` is the middle of the view; `extent` is there for the caller.
---@param checked cw.PlaneOptions
---@param object cw.Source
---@return table request field, part, origin, u, v, extent, spacing, columns, rows
function plane.request(checked, object)
  local frame, center, size = plane.frame(checked.plane), checked.center, checked.size
  local extent = checked.extent or plane.default_extent(object, size[1] / math.min(size[2], size[3] or size[2]))
  return {
    field = checked.field,
    part = checked.part,
    origin = vector.combine(1, frame.origin, center[1], frame.u, center[2], frame.v),
    u = frame.u,
    v = frame.v,
    extent = extent,
    spacing = 2 * extent / size[1],
    columns = size[1],
    rows = size[2],
  }
end

return plane
