-- cw.image, on files that ffmpeg writes.
local cw = require "cloakwave"
local support = require "support"

---A PNG of 3 x 2 pixels from raw bytes.
local function png(format, bytes, ...)
  local folder = support.folder()
  local words = { "ffmpeg", "-v", "error", "-f", "rawvideo", "-pix_fmt", format, "-s", "3x2", "-i",
    support.write(folder .. "/raw", bytes), ... }
  words[#words + 1] = folder .. "/a.png"
  support.output(words)
  return words[#words]
end

describe("cw.image", function()
  it("gives each pixel its rectangle of the square, and 0 outside", function()
    local mask = cw.image { path = png("gray", "\0\51\102\153\204\255") }
    assert.same({ 0, 0.2, 0.4 }, { mask(-1, 1), mask(-0.33, 0.01), mask(0.34, 0.5) })
    assert.same({ 0.6, 0.8, 1 }, { mask(-0.34, -0.01), mask(0, -1), mask(1, -1) })
    assert.same({ 0, 0, 0 }, { mask(1.001, -1), mask(1, -1.001), mask(0 / 0, 0) })
  end)

  it("reads 16 bits, interlacing, colour and opacity", function()
    local deep = cw.image { path = png("gray16be", (">I2"):rep(6):pack(1, 2, 3, 4, 5, 40000), "-flags", "+ildct") }
    assert.same({ 2 / 65535, 40000 / 65535 }, { deep(0, 1), deep(1, -1) })
    local colored = cw.image { path = png("rgba", ("\0\255\0\255\255\255\255\51\255\255\255\0"):rep(2)) }
    assert.near(0.7152, colored(-1, 0), 1e-4)
    assert.same({ 0.2, 0 }, { colored(0, 0), colored(1, 0) })
  end)

  it("names a file that is missing, damaged or too large", function()
    local whole, path = support.read(png("gray", "abcdef")), support.folder() .. "/a.png"
    assert.matches("image_spec.lua:%d+: .*a.png': No such", select(2, pcall(function() cw.image { path = path } end)))
    for _, bytes in ipairs { "", "GIF89a, not a PNG", whole:sub(1, -24) } do
      support.write(path, bytes)
      assert.error_matches(function() cw.image { path = path } end, "a.png': it is not a whole PNG")
    end
    local large = png("gray", "abcdef", "-s", "4097x4096", "-sws_flags", "neighbor", "-pix_fmt", "monob")
    assert.error_matches(function() cw.image { path = large } end, "past the limit")
  end)

  it("finds a picture of the scene's own under --out, and needs none for a check", function()
    local outcome, folder = support.run_scene([[local cw = require "cloakwave"
      cw.plot { path = "a.png", width = 200, series = { { y = { 1, 2 } } } }
      print(cw.image { path = "a.png" }(1, 1))]], "--out", "there")
    assert.equal("1.0\n", outcome.stdout)
    assert.equal(0, support.cloakwave({ "check", "scene.lua" }, { folder = folder }).status)
  end)
end)
