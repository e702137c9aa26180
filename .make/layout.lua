-- Holds the order of the folders in src, given their files: each includes only from itself and those before it, and
-- what looks at fields includes no solver.
local ORDER = {
  "include", "base", "numerics", "kernels", "harmonics", "media", "geometry", "signals", "sources", "fields",
  "radial", "revolution", "coupling", "simulation", "monitors", "files", "pictures", "bindings", "cli",
}
local SOLVERS = { radial = true, revolution = true, coupling = true }
local VIEWERS = { monitors = true, files = true, pictures = true }

local rank, includes, faults = {}, {}, 0
for i, folder in ipairs(ORDER) do
  rank[folder] = i
end

---@param format string
---@param ... any
local function complain(format, ...)
  faults = faults + 1
  io.stderr:write(format:format(...), "\n")
end

---@param path string
---@return string
local function folder_of(path)
  return path:match "^src/([^/]+)/"
end

for _, path in ipairs(arg) do
  local folder = folder_of(path)
  includes[path] = {}
  if not rank[folder] then
    complain("%s: the folder has no place in the order of .make/layout.lua", path)
  end
  for line in io.lines(path) do
    local name = line:match '^#include "([^"]+/[^"]+)"'
    if name and (rank[folder_of("src/" .. name)] or math.huge) > (rank[folder] or 0) then
      complain("%s: includes %s, from a later folder", path, name)
    elseif (line:find "^#include <lua" or line:find "^#include <lauxlib") and (rank[folder] or 0) < rank.bindings then
      complain("%s: only bindings and cli know of Lua", path)
    end
    includes[path][#includes[path] + 1] = name and "src/" .. name
  end
end

---A solver's header that a file includes, directly or through others.
---@param path string
---@param seen table<string, true>
---@return string?
local function solver_behind(path, seen)
  for _, header in ipairs(includes[path] or {}) do
    if not seen[header] then
      seen[header] = true
      local found = SOLVERS[folder_of(header)] and header or solver_behind(header, seen)
      if found then
        return found
      end
    end
  end
end

for _, path in ipairs(arg) do
  local header = VIEWERS[folder_of(path)] and solver_behind(path, {})
  if header then
    complain("%s: reaches a solver through %s; use fields/fields.h", path, header)
  end
end

os.exit(faults == 0)
