-- A metal ball casts a shadow. In Pendry's cloak, the same ball leaves the wave as it was. The movie runs through one
-- period, so it loops without a seam; --set format=none needs no ffmpeg.
local cw = require "cloakwave"

local p = cw.params { omega = 20.0, width = 600, frames = 24, fps = 24, format = "mp4" }

local ball = cw.sphere { radius = 0.25, medium = cw.media.pec }
local cloak = cw.shell { inner = 0.25, outer = 0.5, medium = cw.media.pendry { omega = 20, gamma = 0.002 } }
local incident = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 } }

local cloaked = cw.solve { omega = p.omega, geometry = { ball, cloak }, incident = incident, tolerance = 1e-3 }
local bare = cw.solve { omega = p.omega, geometry = { ball }, incident = incident, tolerance = 1e-3 }

local function draw(path, frames)
  local figure <close> = cw.figure {
    path = "cloak-beside-sphere/" .. path,
    field = "Ez",
    size = { p.width, p.width * 2 // 3 },
    extent = 1.1,
    range = { -1.8, 1.8 },
    time = false,
    fps = p.fps,
  }
  for i = 0, frames - 1 do
    local phase = 2 * math.pi * i / frames
    figure:add(cloaked, { phase = phase, title = "A metal ball in a cloak" })
    figure:add(bare, { phase = phase, title = "The same ball, bare" })
    figure:save()
  end
end

draw("cloak-beside-sphere.png", 1)
if p.format ~= "none" then
  draw("cloak-beside-sphere." .. p.format, p.frames)
end
