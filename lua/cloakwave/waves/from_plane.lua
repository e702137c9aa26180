-- cw.waves.from_plane: the wave that has a given tangential E on a plane, by the angular spectrum.
local options = require "cloakwave.internal.options"
local pixel_edges = require "cloakwave.internal.waves.pixels"
local polarization = require "cloakwave.internal.waves.polarization"
local wave = require "cloakwave.internal.waves.wave"

local NAME = "cw.waves.from_plane"

---@class cw.FromPlaneOptions
---@field direction number[] of travel, normal to the plane
---@field u? number[] the plane's first axis
---@field origin? number[] of the plane; default the origin
---@field extent number E vanishes where |a| or |b| is larger
---@field E cw.WaveProfile|fun(a: number, b: number, t: number): number, number the components along u and v
---@field signal? cw.Signal|fun(t: number): number
---@field amplitude? number|cw.Complex default 1
local RULES = options.merge(wave.rules, {
  direction = options.direction,
  u = options.direction:optional(),
  origin = options.vector:optional(),
  extent = options.positive,
  E = options.rule("a function(a, b) that returns two components", options.func.accept),
})

---@param given cw.FromPlaneOptions
---@return cw.Wave
return function(given)
  local o = options.check(NAME, given, RULES)
  local u = polarization.axes(NAME, o.direction, o.u, "u")
  o.timed = wave.takes_time(NAME, "E", o, 2)
  return wave.new(NAME, o, function()
    local a_edges, b_edges = pixel_edges(o.E, o.extent)
    return {
      kind = "from_plane",
      position = o.origin,
      direction = o.direction,
      u = u,
      extent = o.extent,
      E = o.E,
      a_edges = a_edges,
      b_edges = b_edges,
      signal = o.signal,
      timed = o.timed,
    }
  end)
end
