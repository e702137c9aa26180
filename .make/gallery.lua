-- Writes the gallery's page, given its path and the scenes' names. Each caption is the scene's opening comment.
local MAX_BYTES = 3000000 -- of all the pictures

---@param path string
---@return integer bytes
local function size_of(path)
  local file <close> = assert(io.open(path, "rb"))
  return file:seek "end"
end

local sections, bytes = {}, size_of "docs/cloak.gif"

for i = 2, #arg do
  local name, caption = arg[i], {}
  for line in io.lines(("scenes/%s.lua"):format(name)) do
    local text = line:match "^%-%- (%S.*)"
    if not text then
      break
    end
    caption[#caption + 1] = text:gsub("[*_<|]", "\\%0")
  end
  bytes = bytes + size_of(("docs/gallery/%s.png"):format(name))
  sections[#sections + 1] = ("## [NAME](../scenes/NAME.lua)\n\n%s\n\n![NAME](gallery/NAME.png)\n")
    :gsub("NAME", name)
    :format(table.concat(caption, "\n"))
end

assert(bytes < MAX_BYTES, ("the gallery's pictures take %d bytes; the limit is %d"):format(bytes, MAX_BYTES))

local page <close> = assert(io.open(arg[1], "w"))
assert(page:write([[
# Gallery

One picture from each scene in `scenes/`. `cloakwave run scenes/NAME.lua` writes it at full size, with the scene's other
files, under `NAME/`. `make gallery` renders them all and writes this page.

]], table.concat(sections, "\n")))
