-- Writes the gallery's page, given its path and the scenes' names. Each caption is the scene's opening comment.
local MAX_BYTES = 3000000 -- of all the pictures

---From simple to advanced.
local CHAPTERS = {
  { "A first cloak", "cloak cloak-beside-sphere animation steady-cloak cutaway" },
  { "Spheres and lenses", "luneburg-lens nanojet far-field gold-sphere gold-in-water" },
  { "Cloaks under test", "cloak-spectrum chirp cloak-leak layered-cloak plasmonic-cloak" },
  { "Sources and resonances", "dipole-beside-cloak dipole-in-cloak decay-beside-gold whispering-gallery" },
  { "Your own waves", "beam airy-beam hologram tweezers space-time-vortex crossed-pulses flying-doughnut hopfion" },
  { "Several bodies", "cloak-hides-two cloak-before-lens gold-dimer bead-chain random-cloud" },
  { "Other shapes", "spheroidal-cloak gold-nanorod cone-echo ring-resonator" },
  { "The paper's results", [[paper-wave paper-wave-detuned paper-wave-thin paper-pulse paper-pulse-thin paper-scheme
    convergence kernel-zeros kernel-table]] },
}

---@param path string
---@return integer bytes
local function size_of(path)
  local file <close> = assert(io.open(path, "rb"))
  return file:seek "end"
end

local sections, bytes, left = {}, size_of "docs/cloak.gif", {}
for i = 2, #arg do
  left[arg[i]] = true
end

---@param name string
local function add_scene(name)
  local caption = {}
  left[name] = not assert(left[name], name .. " is no scene, or is listed twice")
  for line in io.lines(("scenes/%s.lua"):format(name)) do
    local text = line:match "^%-%- (%S.*)"
    if not text then
      break
    end
    caption[#caption + 1] = text:gsub("[*_<|]", "\\%0")
  end
  bytes = bytes + size_of(("docs/gallery/%s.png"):format(name))
  sections[#sections + 1] = ("### [NAME](../scenes/NAME.lua)\n\n%s\n\n![NAME](gallery/NAME.png)\n")
    :gsub("NAME", name)
    :format(table.concat(caption, "\n"))
end

for _, chapter in ipairs(CHAPTERS) do
  sections[#sections + 1] = ("## %s\n"):format(chapter[1])
  for name in chapter[2]:gmatch "%S+" do
    add_scene(name)
  end
end
for name, missing in pairs(left) do
  assert(not missing, name .. " has no chapter in .make/gallery.lua")
end

assert(bytes < MAX_BYTES, ("the gallery's pictures take %d bytes; the limit is %d"):format(bytes, MAX_BYTES))

local page <close> = assert(io.open(arg[1], "w"))
assert(page:write([[
# Gallery

One picture from each scene in `scenes/`, from simple to advanced.
`cloakwave run scenes/NAME.lua` writes it at full size, with the scene's other
files, under `NAME/`. `make gallery` renders them all and writes this page.

]], table.concat(sections, "\n")))
