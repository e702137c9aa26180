-- Reads a text file as programs save it: in UTF-8 or UTF-16, with or without a byte-order mark.
local core = require "cloakwave.core.text"

local text_file = {}

local BLOCK, MAX_MEGABYTES = 65536, 64

---@param bytes string
---@return string? text in UTF-8, without a byte-order mark
local function decode(bytes)
  local text = bytes
  if bytes:find "^\xFF\xFE" or bytes:find "^[^\0]\0" then
    text = core.from_utf16(bytes, false)
  elseif bytes:find "^\xFE\xFF" or bytes:find "^\0[^\0]" then
    text = core.from_utf16(bytes, true)
  end
  if text and not text:find("\0", 1, true) then
    return text:find "^\u{FEFF}" and text:sub(4) or text
  end
end

---@param path string
---@return string? text in UTF-8; the bytes of a legacy code page pass unchanged
---@return string? failure
function text_file.read(path)
  local file <close>, failure = io.open(path, "rb")
  if not file then
    return nil, "cannot read " .. failure
  end
  local blocks = {}
  repeat
    local block, reason = file:read(BLOCK)
    blocks[#blocks + 1] = block
    if reason or #blocks * BLOCK > MAX_MEGABYTES << 20 then
      reason = reason or ("it is larger than the limit of %d MB"):format(MAX_MEGABYTES)
      return nil, ("cannot read %s: %s"):format(path, reason)
    end
  until not block
  local text = decode(table.concat(blocks))
  if not text or text:find "^{\\rtf" then
    return nil, ("%s is not plain text in UTF-8 or UTF-16; save it as plain text in UTF-8"):format(path)
  end
  return text
end

return text_file
