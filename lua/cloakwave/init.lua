-- The package. Each file under cloakwave/ is one public name, loaded on first use:
-- cloakwave/waves/plane.lua is cw.waves.plane.
local core = require "cloakwave.core.package"
local errors = require "cloakwave.internal.errors"
require "cloakwave.internal.complex" -- the engine's complex results take its class
require "cloakwave.internal.runtime"

local PRIVATE = { ["cloakwave.core"] = true, ["cloakwave.internal"] = true }

---@param prefix string
---@return table<string, "file"|"folder">
local function members_of(prefix)
  local members = {}
  for _, module in ipairs(core.modules) do
    if module:sub(1, #prefix + 1) == prefix .. "." then
      local name, rest = module:match("([^.]+)(.?)", #prefix + 2)
      if not PRIVATE[prefix .. "." .. name] then
        members[name] = rest == "" and "file" or "folder"
      end
    end
  end
  return members
end

---@param prefix string
---@return table
local function namespace(prefix)
  local members = members_of(prefix)
  local meta = {}

  function meta.__index(self, name)
    if not members[name] then
      local shown = prefix:gsub("^cloakwave", "cw")
      errors.raise("%s has no '%s'; %s", shown, tostring(name), errors.suggest(name, members))
    end
    local module = prefix .. "." .. name
    local value = members[name] == "folder" and namespace(module) or require(module)
    if type(value) == "function" then
      value = core.entry(value)
    end
    rawset(self, name, value)
    return value
  end

  function meta.__pairs(self)
    for name in pairs(members) do
      local _ = self[name]
    end
    return next, self
  end

  return setmetatable({}, meta)
end

local cw = namespace "cloakwave"
cw.version = core.version
return cw
