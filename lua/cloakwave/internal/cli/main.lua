-- The command line: picks the command and returns its exit status.
local arguments = require "cloakwave.internal.cli.arguments"

local WRONG_USAGE = 2

---@param words string[] the program's name at 0, then its arguments
---@return integer status
return function(words)
  local ok, request = pcall(arguments.parse, words)
  if not ok then
    io.stderr:write("cloakwave: ", request, "\nTry 'cloakwave --help'.\n")
    return WRONG_USAGE
  end
  return require("cloakwave.internal.cli." .. request.command)(request)
end
