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

  it("names the codec that its ffmpeg lacks, and tags its colours", function()
    local ffmpeg = support.write(folder .. "/ffmpeg", [[#!/bin/sh
      case "$*" in *"-c:v libx264 "*setparams=*) echo "Unknown encoder 'libx264'" >&2; exit 1 ;; esac]])
    support.output { "chmod", "+x", ffmpeg }
    assert.matches("lacks the codec libx264.*end 'path' in .webm", run(ANY_MOVIE, { PATH = folder }).stderr)
    run [[cw.output.movie { field = "Ez", path = "a.mp4", size = 20 }(sim)]]
    assert.equal("bt709,iec61966-2-1,bt709", support.output { "ffprobe", "-v", "error", "-of", "csv=p=0",
      "-show_entries", "stream=color_space,color_transfer,color_primaries", folder .. "/a.mp4" })
  end)

  it("can be transparent, but not as .mp4", function()
    local sim = pictures.simulation()
    for ending, decoder in pairs { gif = "gif", webm = "libvpx-vp9" } do
      local path = folder .. "/a." .. ending
      cw.output.movie { field = "Ez", path = path, size = 32, bare = true, theme = "transparent" }(sim)
      local rgba = support.output { "ffmpeg", "-v", "error", "-c:v", decoder, "-i", path, "-f", "rawvideo", "-pix_fmt",
        "rgba", "-" }
      assert.is_true(rgba:byte(4) < 10 and rgba:byte(4 * (16 * 32 + 16)) > 245)
    end
    for _, make in ipairs { cw.output.movie, cw.figure } do
      assert.error_matches(function() make { field = "Ez", path = "a.mp4", theme = "transparent" } end,
        "cannot be transparent; end 'path' in .webm")
    end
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

describe("a movie of figures", function()
  it("takes its frames from any simulations, with the range and layout of the first", function()
    local figures = {}
    for i, name in ipairs { "%d.png", "a.gif" } do
      figures[i] = cw.figure { path = folder .. "/" .. name, field = "Ez", size = 60, fps = 10 }
    end
    for i = 1, 3 do
      local sim = pictures.simulation { unit = 10 ^ -i, amplitude = i, tolerance = 1e-3 }
      sim:advance(2.6 * 10 ^ -i)
      for _, figure in ipairs(figures) do
        figure:add(sim, { title = ("word "):rep(4 * i) })
        figure:add(sim, { plane = "xz" })
        figure:save()
      end
    end
    assert.is_false(support.exists(folder .. "/a.gif"))
    figures[2]:close()
    local header = pictures.header(folder .. "/2.png")
    assert.equal(("gif,%d,%d,10/1,3"):format(header.width, header.height), probe(folder .. "/a.gif"))
    assert.equal(pictures.notes(folder .. "/0.png").range, pictures.notes(folder .. "/2.png").range)
    assert.is_true(pictures.pixels(folder .. "/%d.png", "rgb24") == pictures.pixels(folder .. "/a.gif", "rgb24"))
    assert.error_matches(function() figures[2]:save() end, "is closed")
  end)

  it("is finished by the scene's end, also after an error", function()
    local outcome = run [[local figure = cw.figure { path = "a.mp4", field = "Ez", size = 40 }
      sim:run { cw.every(0.1, figure:panel(), { from = 2.7 }),
        cw.every(0.1, function() figure:save() end, { from = 2.7 }) }
      figure:add(sim) figure:add(sim) figure:save()]]
    assert.matches("scene.lua:%d+: figure:save: every frame of 'a.mp4' needs the panels of its first", outcome.stderr)
    assert.matches(",4$", probe(folder .. "/a.mp4"))
  end)
end)

describe("cw.loop", function()
  it("fires through one period without its end, by default the last", function()
    local sim, times = pictures.simulation { tolerance = 1e-2 }, {}
    local function note(s) times[#times + 1] = s.time end
    assert.error_matches(function() sim:run { cw.loop({ period = 1, from = 2.5 }, note) } end, "write duration = 3.50")
    sim:run { cw.loop({ period = 1, frames = 4, from = 0.5 }, note), cw.loop({ period = 0.5, frames = 2 }, note) }
    assert.same({ 0.5, 0.75, 1, 1.25, 2.5, 2.75 }, times)
  end)
end)
