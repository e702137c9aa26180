-- The command line: picks the command and returns its exit status.
local arguments = require "cloakwave.internal.cli.arguments"

local FAILED, WRONG_USAGE = 1, 2

---@param words string[]
---@return integer status
local function dispatch(words)
  local request = arguments.parse(words)
  return require("cloakwave.internal.cli." .. request.command)(request)
end

---@param words string[] the program's name at 0, then its arguments
---@return integer status
return function(words)
  local ok, result = pcall(dispatch, words)
  if ok then
    return result
  elseif type(result) == "table" and result.usage then
    io.stderr:write("cloakwave: ", result.usage, "\nTry 'cloakwave --help'.\n")
    return WRONG_USAGE
  end
  io.stderr:write("cloakwave: ", tostring(result), "\n")
  return FAILED
end
