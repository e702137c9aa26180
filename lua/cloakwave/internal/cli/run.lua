-- cloakwave run: runs a scene and says what it wrote.
local console = require "cloakwave.internal.cli.console"
local process = require "cloakwave.process"
local runtime = require "cloakwave.internal.runtime"
local scene = require "cloakwave.internal.cli.scene"

local MAX_GROUPS = 4 -- named in the closing line

---@param count integer
---@param noun string
---@return string
local function counted(count, noun)
  return ("%d %s%s"):format(count, noun, (count == 1 or noun:find "s$") and "" or "s")
end

---@return string
local function files_written()
  local parts, others = {}, 0
  for i, group in ipairs(runtime.written) do
    if i <= MAX_GROUPS then
      local place = group.count == 1 and group.first or group.folder == "" and "./" or group.folder
      parts[i] = counted(group.count, group.noun) .. " to " .. place
    else
      others = others + group.count
    end
  end
  parts[#parts + 1] = others > 0 and counted(others, "more file") or nil
  local last = table.remove(parts) or "no files"
  return #parts > 0 and table.concat(parts, ", ") .. " and " .. last or last
end

---@param request cw.Request
---@return integer status
return function(request)
  if request.watch then
    return require "cloakwave.internal.cli.watch"(request)
  end
  local began = process.now()
  return scene.execute(request, function(status, returned)
    if status == 0 and request.result then
      local saved, failure = pcall(require("cloakwave.internal.cli.results").save, request.result, returned)
      if not saved then
        console.say("cloakwave: %s", failure)
        status = 1
      end
    end
    if not request.quiet and (status == 0 or #runtime.written > 0) then
      console.say("wrote %s in %s", files_written(), console.duration(process.now() - began))
    end
    return status
  end)
end
