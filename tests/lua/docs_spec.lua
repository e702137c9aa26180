-- Every Lua sample of the manual is a whole scene that runs without a warning, and every link leads somewhere.
local support = require "support"

local pages = { "README.md" }
for _, name in ipairs(support.files "docs") do
  pages[#pages + 1] = name:find "%.md$" and "docs/" .. name or nil
end

for _, page in ipairs(pages) do
  describe(page, function()
    local text = support.read(page)

    for at, sample in text:gmatch "()\n *```lua\n(.-\n) *```" do
      local line = select(2, text:sub(1, at):gsub("\n", "")) + 1
      it(("runs its sample at line %d"):format(line), function()
        local outcome = support.run_scene(("\n"):rep(line) .. sample, "--quiet", "--threads=1")
        assert.same({ 0, "" }, { outcome.status, outcome.stderr })
      end)
    end

    it("links only to files that exist", function()
      for target in text:gsub("```.-```", ""):gsub("`[^`\n]*`", ""):gmatch "%]%(([^)#%s]+)[^)]*%)" do
        assert(target:find "^%a+:" or support.exists((page:match "^.*/" or "") .. target), target)
      end
    end)
  end)
end
