-- Ctrl-C, SIGTERM and --watch.
local support = require "support"

local SMALL = support.SMALL_SCENE
local READY = 'io.open("ready", "w"):close() '

---Runs a scene, and signals it once it has made the file `ready`.
---@param text string
---@param signal "INT"|"TERM"
---@return support.Outcome
---@return string folder
local function interrupt(text, signal)
  local folder = support.folder()
  support.write(folder .. "/scene.lua", text)
  local script = '"$cloakwave" run scene.lua & await test -e ready; kill -%s $!; wait $!'
  return support.script(script:format(signal), folder), folder
end

describe("a signal", function()
  it("stops a scene's own loop, wherever it is", function()
    local loop = READY .. "while true do end"
    for _, text in ipairs {
      loop,
      "for _ = 1, 1000 do coroutine.create(print) end collectgarbage() coroutine.wrap(function() " .. loop .. " end)()",
      "while true do pcall(function() " .. loop .. " end) end",
      (SMALL:gsub("signal = .*", "signal = function() " .. loop .. " end } }")),
    } do
      local outcome = interrupt(text, "INT")
      assert.same({ 130, "cloakwave: interrupted" }, { outcome.status, outcome.stderr:match "[^\n]*" }, text)
    end
  end)

  it("stops the stepping, keeps the frames, and closes movies and data files", function()
    for signal, status in pairs { INT = 130, TERM = 143 } do
      local outcome, folder = interrupt(SMALL:gsub("duration = 8", "duration = 1e5") .. [[
        sim:run {
          cw.at({ 4, 5, 6, 1e5 }, cw.output.frames { field = "Ez", size = 64, path = "%d.png" }),
          cw.at({ 4, 5, 6, 1e5 }, cw.output.movie { field = "Ez", size = 64, path = "movie.mp4" }),
          cw.at({ 4, 5, 6, 1e5 }, cw.output.probe { points = { { 0, 0, 0 } }, fields = { "Ez" }, path = "p.csv" }),
          cw.at(7, function() ]] .. READY .. [[ end),
        }]], signal)
      assert.equal(status, outcome.status)
      assert.matches("interrupted\nwrote .*3 frames", outcome.stderr)
      assert.same({ "0.png", "1.png", "2.png", "movie.mp4", "p.csv", "ready", "scene.lua" }, support.files(folder))
      support.output({ "pngcheck", "0.png", "1.png", "2.png" }, { folder = folder })
      assert.equal("3", support.output { "ffprobe", "-v", "error", "-count_frames", "-show_entries",
        "stream=nb_read_frames", "-of", "csv=p=0", folder .. "/movie.mp4" })
      assert.matches("\n6[^\n]*\n$", support.read(folder .. "/p.csv"))
    end
  end)
end)

describe("cloakwave run --watch", function()
  it("runs again at each save, after an error and in the middle of a run", function()
    local folder = support.folder()
    support.write(folder .. "/scene.lua", "error 'first'")
    local outcome = support.script([[
      "$cloakwave" run scene.lua --watch --set 'x=a b' > log 2>&1 &
      await grep -q watching log
      echo 'print "second" while true do end' > new && mv new scene.lua
      await grep -q second log
      echo 'print(require("cloakwave").params { x = "" }.x)' > scene.lua
      await grep -q wrote log
      kill -INT $!; wait $!]], folder)
    assert.equal(130, outcome.status)
    local log = support.read(folder .. "/log")
    assert.matches("first\nwatching scene.lua.*second\ncloakwave: interrupted\na b\nwrote", log)
  end)
end)
