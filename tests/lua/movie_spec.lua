-- cw.output.movie, read back by ffprobe and ffmpeg.
local cw = require "cloakwave"
local pictures = require "pictures"
local support = require "support"

local folder
before_each(function() folder = support.folder() end)

---@return string "codec,width,height,rate,frames"
local function probe(path)
  return support.output { "ffprobe", "-v", "error", "-count_frames", "-of", "csv=p=0", "-show_entries",
    "stream=codec_name,width,height,r_frame_rate,nb_read_frames", "file:" .. path }
end

local function run(text, env, ...)
  support.write(folder .. "/scene.lua", pictures.SCENE .. text)
  return support.cloakwave({ "run", "scene.lua", ... }, { folder = folder, env = env })
end

local ANY_MOVIE = [[sim:run { cw.every(0.01, cw.output.movie { field = "Ez", path = "a.mp4", size = 200 }) }]]

describe("a movie", function()
  for ending, expected in pairs { mp4 = "h264,34,34,10/1,5", webm = "vp9,33,33,10/1,5", gif = "gif,33,33,10/1,5" } do
    it("as ." .. ending .. " has any name and an odd size", function()
      local name = "-y a:b 'c' \"d\" 5%s $(e);." .. ending
      local outcome = run(([[sim:run { cw.every(0.25, cw.output.movie { field = "Ez", path = %q, size = 33, bare = true,
        fps = 10 }, { from = 2 }) }]]):format(name))
      assert.equal(0, outcome.status, outcome.stderr)
      assert.same({ name, "scene.lua" }, support.files(folder))
      assert.equal(expected, probe(folder .. "/" .. name))
    end)
  end

  it("shows the same pictures as frames, in order", function()
    local function view(name, levels)
      return { field = "Ez", size = 40, path = folder .. "/" .. name, levels = levels }
    end
    local times = { 2, 2.2, 2.4, 2.6, 2.8, 3 }
    pictures.simulation():run {
      cw.at(times, cw.output.frames(view "%d.png")),
      cw.at(times, cw.output.movie(view "a.gif")),
      cw.at(times, cw.output.movie(view("continuous.gif", 0))),
    }
    assert.is_true(pictures.pixels(folder .. "/%d.png", "rgb24") == pictures.pixels(folder .. "/a.gif", "rgb24"))
    assert.matches(",6$", probe(folder .. "/continuous.gif"))
  end)

  it("is closed after an error in another hook", function()
    local outcome = run [[sim:run { cw.every(0.5, cw.output.movie { field = "Ez", path = "a.mp4", size = 40 }),
      cw.at({ 1.2 }, function() error "broken hook" end) }]]
    assert.matches("broken hook", outcome.stderr)
    assert.matches(",3$", probe(folder .. "/a.mp4"))
  end)

  it("is closed after a Ctrl-C to the whole process group", function()
    support.write(folder .. "/scene.lua", pictures.SCENE .. [[
      sim:run { cw.every(0.5, cw.output.movie { field = "Ez", path = "a.mp4", size = 40 }),
        cw.at({ 1.2 }, function() io.popen("kill -INT 0"):close() end) }]])
    local outcome = support.execute({ "setsid", "--wait", support.command, "run", "scene.lua" }, { folder = folder })
    assert.not_equal(0, outcome.status)
    assert.matches(",3$", probe(folder .. "/a.mp4"))
  end)

  it("needs ffmpeg, and says so before the run", function()
    local outcome = run([[sim:run { cw.at({ 0 }, function() print "ran" end),
      cw.every(1, cw.output.movie { field = "Ez", path = "a.mp4" }) }]], { PATH = folder })
    assert.same({ 1, "" }, { outcome.status, outcome.stdout })
    assert.matches("'a.mp4': movies need ffmpeg", outcome.stderr)
  end)

  it("reports a dying ffmpeg and leaves no file", function()
    local broken = support.write(folder .. "/ffmpeg", "#!/bin/sh\necho 'no such codec' >&2\nexit 3\n")
    support.output { "chmod", "+x", broken }
    local outcome = run(ANY_MOVIE, { PATH = folder })
    assert.equal(1, outcome.status)
    assert.matches("'a.mp4': ffmpeg failed: no such codec", outcome.stderr)
    assert.same({ "ffmpeg", "scene.lua" }, support.files(folder))
  end)

  it("reports a full disk", function()
    support.output { "ln", "-s", "/dev/full", folder .. "/a.webm" }
    local outcome = run [[sim:run { cw.every(1, cw.output.movie { field = "Ez", path = "a.webm", size = 40 }) }]]
    assert.equal(1, outcome.status)
    assert.matches("'a.webm': .*No space left", outcome.stderr)
  end)

  it("is made whole by the first shard, like a plot", function()
    local scene = [[sim:run { cw.every(1, cw.output.movie { field = "Ez", path = "a.gif", size = 9 }) }
      cw.plot { path = "plot.png", series = { { y = { 1, 2 } } } }]]
    assert.equal(0, run(scene, nil, "--shard", "2/2").status)
    assert.same({ "scene.lua" }, support.files(folder))
    assert.equal(0, run(scene, nil, "--shard", "1/2").status)
    assert.same({ "a.gif", "plot.png", "scene.lua" }, support.files(folder))
    assert.matches(",4$", probe(folder .. "/a.gif"))
  end)

  it("cannot be overwritten or of an unknown format", function()
    local sim, movie = pictures.simulation(), cw.output.movie { field = "Ez", path = folder .. "/a.gif", size = 9 }
    movie(sim)
    assert.error_matches(function() movie(sim) end, "would be overwritten")
    assert.error_matches(function() cw.output.movie { field = "Ez", path = "a.avi" } end, "must end in .mp4")
    assert.error_matches(function() cw.output.movie { field = "Ez", path = "a.gif", fps = 60 } end, "at most 50")
  end)
end)
