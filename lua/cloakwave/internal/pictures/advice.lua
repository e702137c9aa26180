-- Warnings about pictures that would not show what their author expects.
local errors = require "cloakwave.internal.errors"
local runtime = require "cloakwave.internal.runtime"
local simulation = require "cloakwave.internal.simulation.simulation"
local source = require "cloakwave.internal.fields.source"
local vector = require "cloakwave.internal.waves.vector"
local wave = require "cloakwave.internal.waves.wave"

local advice = {}

local FRAMES_A_PERIOD = 6

---For each table of options, the subjects that have been warned of.
local given = setmetatable({}, { __mode = "k" })

---Warns once of a subject.
---@param context string
---@param checked cw.PictureOptions
---@param subject string
---@param message string "" for none
function advice.give(context, checked, subject, message)
  given[checked] = given[checked] or {}
  if message ~= "" and not given[checked][subject] then
    given[checked][subject] = true
    runtime.warn("%s%s: %s", errors.where(), context, message)
  end
end

---@param context string
---@param checked cw.PictureOptions
---@param object cw.Source
---@param list cw.Moments
function advice.check_view(context, checked, object, list)
  local radius, frame, views = source.info(object).radius, checked.planes[1], list.views
  for first = 1, radius and #checked.planes == 1 and #views or 0, 7 do
    local nearest = { table.unpack(views, first, first + 2) }
    local shape = checked.view == "3d" and 1 or checked.size[2] / checked.size[1]
    for axis, half in pairs { [frame.u] = views[first + 3], [frame.v] = views[first + 3] * shape } do
      nearest = vector.combine(1, nearest, -math.max(-half, math.min(half, vector.dot(nearest, axis))), axis)
    end
    if vector.norm(nearest) <= radius then
      return
    elseif first + 7 > #views then
      advice.give(context, checked, "view", errors.format(
        "the view lies outside the ball of radius %g, so the picture is blank; move 'plane' or 'center'", radius))
    end
  end
end

---The frequency at which the picture's pattern repeats, if the scene has a carrier or a band away from 0.
---@param checked cw.PictureOptions
---@param sim cw.Simulation
---@return number?
local function beat(checked, sim)
  local scene = simulation.state(sim).options
  local omega = wave.frequency(scene.incident) or wave.frequency(scene.sources)
  if not omega then
    local info = sim:info()
    omega = info.omega_min > 0 and (info.omega_min + info.omega_max) / 2 or nil
  end
  local signed = type(checked.field) == "function" or checked.scale == "linear" and checked.field:find "^[EHDB]"
  return omega and (signed and omega or 2 * omega)
end

---From half a period between frames on, the eye matches each crest with the one behind it.
---@param context string
---@param checked cw.PictureOptions
---@param sim cw.Simulation
---@param interval number between frames
function advice.check_interval(context, checked, sim, interval)
  local omega = not checked.average and beat(checked, sim)
  if not omega or omega * interval < math.pi then
    return
  end
  local period = 2 * math.pi / omega
  local decade = 10 ^ math.floor(math.log(period / FRAMES_A_PERIOD, 10))
  local most = period / FRAMES_A_PERIOD / decade
  advice.give(context, checked, "interval", errors.format(
    "the frames are %g apart, but the picture repeats every %.3g, so the wave will seem to run backwards or to jump; "
      .. "take them closer, as in cw.every(%g, ...)",
    interval, period, decade * (most >= 5 and 5 or most >= 2.5 and 2.5 or most >= 2 and 2 or 1)))
end

return advice
