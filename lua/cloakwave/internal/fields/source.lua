-- A source is whatever has a field to look at: a simulation, or a solution at one frequency. Pictures, grids and probes
-- reach both through this module.
local core = require "cloakwave.core.simulation"
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"

---@alias cw.Source cw.Simulation|table

---@class cw.SourceInfo
---@field radius? number of the ball; nil in open space
---@field reach number the geometry and the sources lie within this distance of the origin
---@field extent number half the width of the default view
---@field omega? number of a solution; nil for a simulation

local source = {}

---Told of each new source, while `cloakwave check` runs.
---@type fun(object: cw.Source)?
source.watcher = nil

---@type table<cw.Source, userdata|fun(): userdata>
local handles = setmetatable({}, { __mode = "k" })

---@param object cw.Source
---@param handle userdata|fun(): userdata from cw_lua_push_fields, or a function that makes it when it is first needed
function source.register(object, handle)
  handles[object] = handle
  if source.watcher then
    source.watcher(object)
  end
end

---The engine's field.
---@param object any
---@return userdata
function source.handle(object)
  local handle = handles[object] or errors.raise("expected a simulation or a solution, not %s", options.show(object))
  if type(handle) == "function" then
    handle = handle()
    handles[object] = handle
  end
  return handle
end

---@param object cw.Source
---@return cw.SourceInfo
function source.info(object)
  return core.layout(source.handle(object))
end

---The time that a simulation has reached, or at which a solution is shown.
---@param object cw.Source
---@return number
function source.time(object)
  local handle = source.handle(object)
  return options.class_of(object) == "cw.Simulation" and object.time or core.time(handle)
end

---Where in a series a source stands: a simulation by its time, and a solution by its frequency.
---@param object cw.Source
---@return number
---@return "t"|"omega"
function source.place(object)
  local omega = source.info(object).omega
  return omega or object.time, omega and "omega" or "t"
end

---What sim:info() gives; a solution has the keys that mean something at one frequency.
---@param object cw.Source
---@return cw.Info
function source.resolution(object)
  return core.info(source.handle(object))
end

---Sets the time at which a solution shows Re E exp(-i omega t). It starts at 0.
---@param solution cw.Source
---@param time number
function source.set_time(solution, time)
  core.advance(source.handle(solution), time)
end

return source
