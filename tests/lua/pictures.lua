-- What the specs of pictures share: a small simulation, and reading pictures with other people's programs.
local cw = require "cloakwave"
local support = require "support"

local pictures = {}

---The source of a simulation of a pulse on a glass sphere, for scenes that run as a command.
pictures.SCENE = [[
local cw = require "cloakwave"
local sim = cw.simulation {
  radius = 1, duration = 3, tolerance = 1e-4,
  geometry = { cw.sphere { radius = 0.4, medium = cw.medium { index = 1.5 } } },
  incident = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = 8, delay = 2.5, width = 0.25 } },
}
]]

---An oblique pulse on a sphere, so that no mirror image of a picture looks the same.
---@param changes? { unit: number?, index: number?, amplitude: number?, tolerance: number?, open: boolean? }
---@return cw.Simulation
function pictures.simulation(changes)
  changes = changes or {}
  local unit = changes.unit or 1
  return cw.simulation {
    radius = not changes.open and unit or nil,
    tolerance = changes.tolerance,
    duration = 3 * unit,
    geometry = { cw.sphere { radius = 0.4 * unit, medium = cw.medium { index = changes.index or 1.5 } } },
    incident = cw.waves.plane {
      direction = { 2, 1, 2 },
      polarization = { 1, 2, -2 },
      amplitude = changes.amplitude,
      signal = cw.signals.gaussian { omega = 8 / unit, delay = 2.5 * unit, width = 0.25 * unit },
    },
  }
end

---A pulse along x in an empty ball. Ez = -Hy is pictures.wave, and all other components are 0.
---@return cw.Simulation
function pictures.plane_pulse()
  return cw.simulation {
    radius = 2,
    duration = 7,
    incident = cw.waves.plane {
      direction = { 1, 0, 0 },
      polarization = { 0, 0, 1 },
      signal = cw.signals.gaussian { omega = 8, delay = 6, width = 0.6 },
    },
  }
end

---@param x number
---@param t number
---@return number
function pictures.wave(x, t)
  return math.cos(8 * (t - x - 6)) * math.exp(-(t - x - 6) ^ 2 / 0.72)
end

---@param path string
---@return { width: integer, height: integer, depth: integer, color_type: integer }
function pictures.header(path)
  local width, height, depth, color_type = (">I4I4BB"):unpack(support.read(path), 17)
  return { width = width, height = height, depth = depth, color_type = color_type }
end

---The text chunks, by pngcheck, which also fails on a damaged file.
---@param path string
---@return table<string, string>
function pictures.notes(path)
  local notes, key = {}, nil
  for line in support.output({ "pngcheck", "-t", path }):gmatch "[^\n]+" do
    local text = line:match "^    (.*)"
    if text then
      notes[key] = notes[key] and notes[key] .. "\n" .. text or text
    else
      key = line:match "^(%w+):"
    end
  end
  return notes
end

---@param path string
---@return number low
---@return number high
function pictures.range(path)
  local low, high = pictures.notes(path).range:match "(%S+) (%S+)"
  return tonumber(low), tonumber(high)
end

---The pixels of all frames of a picture or a movie, by ffmpeg.
---@param path string
---@param format "gray"|"rgb24"
---@return string bytes
function pictures.pixels(path, format)
  local outcome = support.execute { "ffmpeg", "-v", "error", "-i", path, "-f", "rawvideo", "-pix_fmt", format, "-" }
  assert(outcome.status == 0, outcome.stderr)
  return outcome.stdout
end

---A picture's pixels, by their column and row from 0.
---@param path string
---@param format "gray"|"rgb24"|"rgba"
---@return fun(column: integer, row: integer): integer, integer?, integer?, integer?
---@return integer width
---@return integer height
function pictures.reader(path, format)
  local header, bytes = pictures.header(path), pictures.pixels(path, format)
  local depth = #bytes // (header.width * header.height)
  return function(column, row)
    local first = (row * header.width + column) * depth + 1
    return bytes:byte(first, first + depth - 1)
  end, header.width, header.height
end

---The lines of text in an SVG file, without their styles.
---@param path string
---@return string[]
function pictures.labels(path)
  local labels = {}
  for text in support.read(path):gmatch "<text[^>]*>(.-)</text>" do
    labels[#labels + 1] = text:gsub("<[^>]*>", ""):gsub("\u{a0}", " ")
  end
  return labels
end

return pictures
