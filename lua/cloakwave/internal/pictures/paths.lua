-- The files of single pictures: their formats, and which of them the scene writes.
local errors = require "cloakwave.internal.errors"
local runtime = require "cloakwave.internal.runtime"

local paths = {}

---How many pictures have been given each path.
---@type table<string, integer>
local uses = {}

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
function paths.claim(context, text, path)
  local key = normal(path)
  uses[key] = (uses[key] or 0) + 1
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
