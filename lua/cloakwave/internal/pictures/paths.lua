-- The files of pictures and movies: their formats, and which of them the scene writes.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local pattern = require "cloakwave.internal.files.pattern"
local runtime = require "cloakwave.internal.runtime"

local paths = {}

local MOVIE, GRID = ", or use cw.output.movie", ", or use cw.output.grid"
local OTHER_FORMATS = {
  jpg = "", jpeg = "", tif = "", tiff = "", bmp = "", webp = "", eps = "", ps = "", avi = "", mov = "", mkv = "",
  mp4 = MOVIE, webm = MOVIE, gif = MOVIE, npy = GRID, h5 = GRID, vti = GRID,
}

---The highest frame rate of each format. Viewers slow down a GIF whose frames last under 0.02 s.
local MOST_FPS = { mp4 = 240, webm = 240, gif = 50 }

---@param path string
---@return string?
local function ending_of(path)
  return path:lower():match "%.(%w+)$"
end

---A PNG file may have any name but one that promises another format.
paths.rule = options.rule(pattern.rule.expected, function(value, context, key)
  local ending = pattern.rule.accept(value) and ending_of(value)
  if OTHER_FORMATS[ending] then
    errors.raise("%s: '%s' ends in .%s, but this writes PNG, PDF or SVG; end it in .png, .pdf or .svg%s", context, key,
      ending, OTHER_FORMATS[ending])
  end
  return pattern.rule.accept(value)
end)

paths.fps = options.between(0.01, 240):default(25)

---Checks the keys of a movie.
---@param context string
---@param checked { path: string, fps: number, theme: cw.Theme }
---@return "mp4"|"webm"|"gif"|nil format none if the path is not a movie's
function paths.movie_format(context, checked)
  local format = ending_of(checked.path)
  if not MOST_FPS[format] then
    return nil
  elseif checked.fps > MOST_FPS[format] then
    errors.raise("%s: 'fps' must be at most %d for a .%s, not %g", context, MOST_FPS[format], format, checked.fps)
  elseif format == "mp4" and checked.theme == "transparent" then
    errors.raise("%s: an .mp4 cannot be transparent; end 'path' in .webm or .gif, or choose another 'theme'", context)
  end
  return format
end

---How many pictures have been given each path.
---@type table<string, integer>
local uses = {}

---The output that last took each path.
---@type table<string, table>
local owners = setmetatable({}, { __mode = "v" })

---@param path string
---@return string path without "./" and doubled slashes
local function normal(path)
  local changes
  path = "./" .. path
  repeat
    path, changes = path:gsub("/%.?/", "/")
  until changes == 0
  return path
end

---Notes that a picture goes to this path, and warns once if another did.
---@param context string the call, as the user writes it
---@param text string the path as the user wrote it
---@param path string from runtime.output_path
---@param owner? table an output, which may take its own path again
function paths.claim(context, text, path, owner)
  local key = normal(path)
  if owner and owners[key] == owner then
    return
  end
  uses[key], owners[key] = (uses[key] or 0) + 1, owner
  if uses[key] == 2 and not path:find "^/dev/" then
    local stem, ending = text:match "^(.*)(%.[^./]*)$"
    runtime.warn("%s%s: '%s' overwrites another picture of this scene; give each its own, as in path = %s",
      errors.where(), context, text, ("%q"):format((stem or text) .. "-2" .. (ending or "")))
  end
end

---@param path string from runtime.output_path
---@return boolean
function paths.is_claimed(path)
  return uses[normal(path)] ~= nil
end

return paths
