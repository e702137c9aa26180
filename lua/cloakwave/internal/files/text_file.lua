-- Reads a text file as programs save it: in UTF-8 or UTF-16, with or without a byte-order mark.
local text_file = {}

local BLOCK, MAX_MEGABYTES = 65536, 64

---@param bytes string
---@param unit "<I2"|">I2"
---@return string? text nil if it is not UTF-16 after all
local function from_utf16(bytes, unit)
  local characters, high = {}, nil
  for at = 1, #bytes - 1, 2 do
    local code = unit:unpack(bytes, at)
    if code == 0 or (high ~= nil) ~= (code & 0xFC00 == 0xDC00) then
      return nil
    elseif code & 0xFC00 == 0xD800 then
      high = code
    else
      characters[#characters + 1] = utf8.char(high and 0x10000 + ((high & 0x3FF) << 10 | code & 0x3FF) or code)
      high = nil
    end
  end
  return #bytes % 2 == 0 and not high and table.concat(characters) or nil
end

---@param bytes string
---@return string? text in UTF-8, without a byte-order mark
local function decode(bytes)
  local text = bytes
  if bytes:find "^\xFF\xFE" or bytes:find "^[^\0]\0" then
    text = from_utf16(bytes, "<I2")
  elseif bytes:find "^\xFE\xFF" or bytes:find "^\0[^\0]" then
    text = from_utf16(bytes, ">I2")
  end
  return text and not text:find("\0", 1, true) and text:gsub("^\u{FEFF}", "") or nil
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
