-- Every scene that comes with the toolkit runs to its end, and writes a valid picture.
local support = require "support"

describe("a scene of the gallery", function()
  for _, file in ipairs(support.files "scenes") do
    it(file .. " runs, and writes its pictures", function()
      local folder, pictures = support.folder(), {}
      local outcome = support.cloakwave({ "run", support.root .. "/scenes/" .. file }, { folder = folder })
      assert.equal(0, outcome.status, outcome.stderr)
      for _, name in ipairs(support.files(folder)) do
        pictures[#pictures + 1] = name:match ".*%.png$"
      end
      assert.is_true(#pictures > 0)
      support.output({ "pngcheck", "-q", table.unpack(pictures) }, { folder = folder })
    end)
  end
end)
