-- Loads a scene as editors save it: with a byte-order mark, in UTF-16, with CRLF or a #! line.
local text_file = require "cloakwave.internal.files.text_file"

local source = {}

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
  local text, failure = text_file.read(path)
  if not text then
    return nil, failure
  end
  text = text:gsub("^#[^\r\n]*", "")
  local chunk, message = load(text, "@" .. path, "t")
  return chunk, message and explain(path, text, message)
end

return source
