-- Loads a scene as editors save it: with a byte-order mark, in UTF-16, with CRLF or a #! line.
local source = {}

local MAX_BYTES = 64 * 1024 * 1024

---What word processors put in place of the characters that Lua expects.
local TYPOGRAPHY = {
  ["\u{201C}"] = 'a curly quote; type " instead',
  ["\u{201D}"] = 'a curly quote; type " instead',
  ["\u{2018}"] = "a curly quote; type ' instead",
  ["\u{2019}"] = "a curly quote; type ' instead",
  ["\u{2013}"] = "a dash; type - instead",
  ["\u{2014}"] = "a dash; type - instead",
  ["\u{2212}"] = "a typographic minus; type - instead",
  ["\u{00A0}"] = "a no-break space; type a plain space instead",
  ["\u{200B}"] = "a zero-width space; delete it",
  ["\u{FEFF}"] = "a byte-order mark; delete it",
}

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

---Lua's message with the whole path, which Lua shortens, and with the cause if that is typography.
---@param path string
---@param text string
---@param message string
---@return string
local function explain(path, text, message)
  local number, complaint = message:match ":(%d+): (.*)"
  if not number then
    return ("%s: %s"):format(path, message)
  end
  local lines = (text:gsub("\r\n?", "\n") .. "\n"):gmatch "(.-)\n"
  local line
  for _ = 1, tonumber(number) do
    line = lines()
  end
  for character in (complaint:find "near '<\\%d+>'" and line or ""):gmatch(utf8.charpattern) do
    if TYPOGRAPHY[character] then
      return ("%s:%s: the line holds %s"):format(path, number, TYPOGRAPHY[character])
    end
  end
  return ("%s:%s: %s"):format(path, number, complaint)
end

---@param path string
---@return function? chunk
---@return string? failure
function source.load(path)
  local file <close>, failure = io.open(path, "rb")
  if not file then
    return nil, "cannot read " .. failure
  end
  local blocks = {}
  repeat
    local block, reason = file:read(65536)
    blocks[#blocks + 1] = block
    if reason or #blocks * 65536 > MAX_BYTES then
      return nil, ("cannot read %s: %s"):format(path, reason or "it is larger than the limit of 64 MB")
    end
  until not block
  local text = decode(table.concat(blocks))
  if not text or text:find "^{\\rtf" then
    return nil, ("%s is not plain text in UTF-8 or UTF-16; save it as plain text in UTF-8"):format(path)
  end
  text = text:gsub("^#[^\r\n]*", "")
  local chunk, message = load(text, "@" .. path, "t")
  return chunk, message and explain(path, text, message)
end

return source
