-- The scenes that come with the toolkit. `make gallery` renders them; here each is checked, and one is run.
local support = require "support"

describe("a scene of the gallery", function()
  for _, file in ipairs(support.files "scenes") do
    it(file .. " is valid, and has its picture on the gallery's page", function()
      local folder = support.folder()
      local outcome = support.cloakwave({ "check", support.root .. "/scenes/" .. file }, { folder = folder })
      assert.equal(0, outcome.status, outcome.stderr)
      assert.same({}, support.files(folder))
      assert.matches(("(gallery/%s)"):format(file:gsub("lua$", "png")), support.read "docs/gallery.md", 1, true)
    end)
  end

  it("cloak.lua leaves under a tenth of its wave within the cloak, and scattered behind it", function()
    local scene = support.read "scenes/cloak.lua" .. [[
      print(sim:sample("E", 0, 0, 0)) print(sim:sample("E", 0.6, 0.1, 0, "scattered"))]]
    local outcome, folder = support.run_scene(scene, "--preview", "--quiet")
    assert.same({ 0, "" }, { outcome.status, outcome.stderr })
    assert.is_true(support.exists(folder .. "/cloak/cloak.png"))
    local hidden, scattered = outcome.stdout:match "(%S+)\n.-(%S+)\n"
    assert.near(0, tonumber(hidden), 0.1)
    assert.near(0, tonumber(scattered), 0.1)
  end)
end)
