-- What may change from one picture of a sequence to the next: the middle and extent of the view, the camera and the
-- title. With its time, that is a moment.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local plane = require "cloakwave.internal.fields.plane"
local runtime = require "cloakwave.internal.runtime"
local vector = require "cloakwave.internal.waves.vector"

---@class cw.Camera
---@field azimuth? number radians from x towards y
---@field elevation? number radians towards z
---@field distance? number

---@class cw.Moments what cw_lua_read_moments reads
---@field times number[]
---@field views number[] the middle, the extent and the camera: seven numbers for each time, or for all
---@field titles string[]

local moments = {}

local OPEN_ENDED_LOOKS = 1000

local named_camera = options.record("{ azimuth = , elevation = , distance = }", {
  azimuth = options.number:default(-1),
  elevation = options.number:default(0.5),
  distance = options.positive:optional(),
})

---The rules for the values, which a function(t) may also return.
moments.values = {
  center = plane.rules.center,
  extent = plane.rules.extent,
  title = options.rule("text of at most 1000 bytes", function(value)
    return options.text.accept(value) and #value <= 1000 and value or nil
  end):optional(),
  camera = options.rule(named_camera.expected, function(value, ...)
    local listed = type(value) == "table" and rawlen(value) > 0 and next(value, rawlen(value)) == nil and #value <= 3
    value = listed and { azimuth = value[1], elevation = value[2], distance = value[3] } or value
    return named_camera.accept(value, ...)
  end):optional(),
}

moments.rules = {}
for key, rule in pairs(moments.values) do
  moments.rules[key] = options.any(rule, options.rule("a function(t) that returns it", options.func.accept))
    :default(rule.fallback)
end

---@param checked cw.PictureOptions
---@return boolean
function moments.is_moving(checked)
  for key in pairs(moments.values) do
    if type(checked[key]) == "function" then
      return true
    end
  end
  return false
end

---The value of a key at a time. A centre or a camera may also be returned as its bare numbers.
---@param context string
---@param key "center"|"extent"|"title"|"camera"
---@param given any
---@param time number
---@return any
function moments.value(context, key, given, time)
  if type(given) ~= "function" then
    return given
  end
  local results = table.pack(given(time))
  local value = results[1]
  if results.n > 1 and (key == "center" or key == "camera") and type(value) == "number" then
    value = { table.unpack(results) }
  end
  local cleaned = value ~= nil and moments.values[key].accept(value, context, key)
  if not cleaned then
    errors.raise("%s: '%s' must return %s, but at t = %g it returns %s", context, key, moments.values[key].expected,
      time, options.show(value))
  end
  return cleaned
end

---The options whose camera has been warned of.
local overturned = setmetatable({}, { __mode = "k" })

---@param context string
---@param checked cw.PictureOptions
---@param extent number the default
---@param time number
---@return number[] view
---@return string title
local function view_at(context, checked, extent, time)
  local frame, center = checked.planes[1], moments.value(context, "center", checked.center, time)
  local view = vector.combine(1, frame.origin, center[1], frame.u, center[2], frame.v)
  local camera = moments.value(context, "camera", checked.camera, time) or named_camera.accept({}, context, "camera")
  if math.abs(camera.elevation) > math.pi and not overturned[checked] then
    overturned[checked] = true
    runtime.warn("%s%s: the camera's angles are in radians; for degrees, write elevation = math.rad(%g)",
      errors.where(), context, camera.elevation)
  end
  extent = moments.value(context, "extent", checked.extent, time) or extent
  return { view[1], view[2], view[3], extent, camera.azimuth, camera.elevation, camera.distance or 0 },
    moments.value(context, "title", checked.title, time) or ""
end

---@param context string
---@param checked cw.PictureOptions
---@param object cw.Source
---@param times number[] at least one
---@return cw.Moments
function moments.list(context, checked, object, times)
  local list = { times = times, views = {}, titles = {} }
  local extent = plane.default_extent(object, checked.view == "3d" and 1 or checked.size[1] / checked.size[2])
  for i = 1, moments.is_moving(checked) and #times or 1 do
    local view
    view, list.titles[i] = view_at(context, checked, extent, times[i])
    table.move(view, 1, #view, #list.views + 1, list.views)
  end
  return list
end

---For a sequence whose times are not known: the present view, from now to the simulation's end.
---@param now cw.Moments with one time
---@param sim cw.Simulation
---@return cw.Moments
function moments.ahead(now, sim)
  local times, first = {}, now.times[1]
  for i = 1, first < sim.duration and OPEN_ENDED_LOOKS or 1 do
    times[i] = first + (sim.duration - first) * (i - 1) / OPEN_ENDED_LOOKS
  end
  return { times = times, views = now.views, titles = now.titles }
end

return moments
