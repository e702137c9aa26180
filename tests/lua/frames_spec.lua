-- cw.output.frames and cw.figure.
local cw = require "cloakwave"
local pictures = require "pictures"
local support = require "support"

local folder
before_each(function() folder = support.folder() end)

local function frames(keys)
  keys.field, keys.size, keys.path = keys.field or "Ez", keys.size or 40, folder .. "/" .. (keys.path or "%d.png")
  return cw.output.frames(keys)
end

describe("a bare grey frame", function()
  local views = {
    { field = "Dz", plane = "xy", size = 61, range = { -1, 1 }, at = function(a, b) return a, b, 0 end },
    { field = "Hx", plane = "xz", size = 48, range = { -0.01, 0.03 }, at = function(a, b) return a, 0, b end },
    { field = "Ey", plane = "yz", size = 33, range = { -0.3, 0.2 }, part = "scattered", extent = 0.5,
      at = function(a, b) return 0, a, b end },
    { field = "Ex", plane = { origin = { 0.1, 0, 0.3 }, u = { 0, 1, 0 }, v = { -1, 0, 0 } }, size = 40,
      range = { -0.5, 0.5 }, at = function(a, b) return 0.1 - b, a, 0.3 end },
  }
  for _, view in ipairs(views) do
    it(("matches sim:sample of %s at every pixel within one level"):format(view.field), function()
      local sim, size, extent, low, high = pictures.simulation(), view.size, view.extent or 1, table.unpack(view.range)
      sim:run { cw.at({ 2.6 }, frames { field = view.field, plane = view.plane, part = view.part, size = size,
        extent = view.extent, range = view.range, colormap = "gray", levels = 0, bare = true }),
        cw.at({ 2.6 }, function(s) s:stop() end) }
      assert.same({ width = size, height = size, depth = 8, color_type = 0 }, pictures.header(folder .. "/0.png"))
      local pixels, h = pictures.pixels(folder .. "/0.png", "gray"), 2 * extent / size
      local name, axis = view.field:sub(1, 1), ("xyz"):find(view.field:sub(2))
      for k = 0, size * size - 1 do
        local x, y, z = view.at(-extent + (k % size + 0.5) * h, extent - (k // size + 0.5) * h)
        local expected = 255
        if x * x + y * y + z * z <= 1 then
          local value = select(axis, sim:sample(name, x, y, z, view.part))
          expected = math.min(math.max(255 * (value - low) / (high - low), 0), 255)
        end
        assert(math.abs(pixels:byte(k + 1) - expected) < 1, ("pixel %d is not %g"):format(k, expected))
      end
    end)
  end

  it("shows the logarithm on a log scale", function()
    local sim = pictures.simulation()
    sim:advance(2.6)
    frames { size = 1, center = { 0.5, 0.2 }, scale = "log", range = { 1e-3, 10 }, colormap = "gray", levels = 0,
      bare = true }(sim)
    local value = math.abs(select(3, sim:sample("E", 0.5, 0.2, 0)))
    assert.near(255 * (math.log(value, 10) + 3) / 4, pictures.pixels(folder .. "/0.png", "gray"):byte(), 1)
  end)

  it("is the same in any unit, also beyond single precision", function()
    for name, unit in pairs { plain = 1, tiny = 2 ^ -80 } do
      local sim = pictures.simulation { unit = unit, amplitude = 1 / unit }
      sim:advance(2.6 * unit)
      frames { field = "energy", range = { 0, unit ^ -2 }, colormap = "gray", levels = 0, bare = true,
        path = name }(sim)
    end
    local plain, tiny = pictures.pixels(folder .. "/plain", "gray"), pictures.pixels(folder .. "/tiny", "gray")
    for i = 1, 40 * 40 do
      assert(math.abs(plain:byte(i) - tiny:byte(i)) <= 1)
    end
  end)
end)

describe("frames", function()
  it("are valid PNGs with their time, field and one range", function()
    local output = frames { title = "50% \"of\" $HOME", path = "a/%02d.png" }
    pictures.simulation():run { cw.every(0.25, output, { from = 2 }) }
    assert.same({ "a/00.png", "a/01.png", "a/02.png", "a/03.png", "a/04.png" }, support.files(folder))
    local low, high = pictures.range(folder .. "/a/00.png")
    assert.is_true(low == -high and high >= 0.5 and high <= 2)
    assert.same({ Software = "Cloakwave " .. cw.version, Title = "50% \"of\" $HOME", time = "2.75", field = "Ez",
      part = "total", range = ("%g %g"):format(low, high) }, pictures.notes(folder .. "/a/03.png"))
  end)

  it("fill bands with the user's colours", function()
    local sim = pictures.simulation()
    sim:advance(2.6)
    frames { colormap = { "#123456", { 1, 0, 0 } }, levels = 2, bare = true, extent = 0.5, size = 8 }(sim)
    local pixels = pictures.pixels(folder .. "/0.png", "rgb24")
    for k = 0, 63 do
      local value = select(3, sim:sample("E", (k % 8 - 3.5) / 8, (3.5 - k // 8) / 8, 0))
      assert.equal(value < 0 and "\x12\x34\x56" or "\xff\0\0", pixels:sub(3 * k + 1, 3 * k + 3))
    end
  end)

  it("have sequential maps that grow lighter all the way", function()
    local sim = cw.simulation { radius = 1, duration = 1, incident = cw.waves.plane { direction = { 1, 0, 0 },
      polarization = { 0, 0, 1 }, signal = cw.signals.gaussian { omega = 1, delay = 20, width = 2 } } }
    for _, name in ipairs { "sequential", "viridis", "magma" } do
      frames { colormap = name, levels = 32, bare = true, range = { 0, 1 }, path = name }(sim)
      local palette, previous = support.read(folder .. "/" .. name):match "PLTE(.*)", -1
      for i = 0, 31 do
        local red, green, blue = palette:byte(3 * i + 1, 3 * i + 3)
        local luminance = 0.2126 * red ^ 2.2 + 0.7152 * green ^ 2.2 + 0.0722 * blue ^ 2.2
        assert.is_true(luminance > previous)
        previous = luminance
      end
    end
  end)

  it("scale their range with a weak scattered field, and leave a vanishing one blank", function()
    local highs = {}
    for i, contrast in ipairs { 1e-2, 1e-5 } do
      local output = frames { part = "scattered", path = i .. "-%d.png" }
      pictures.simulation { index = 1 + contrast }:run { cw.at({ 2.5, 3 }, output) }
      highs[i] = select(2, pictures.range(("%s/%d-0.png"):format(folder, i)))
    end
    assert.near(3, math.log(highs[1] / highs[2], 10), 0.15)
    local outcome, there = support.run_scene(pictures.SCENE .. [[sim:run { cw.at({ 2.5, 3 },
      cw.output.frames { field = "Ex", path = "%d.png", size = 9, extent = 0.5, bare = true, colormap = "gray" }) }]])
    assert.equal(0, outcome.status)
    assert.equal(("\128"):rep(81), pictures.pixels(there .. "/0.png", "gray"))
  end)

  it("do not miss a short pulse in a small view or a long run", function()
    for i, case in ipairs {
      { delay = 2.29, width = 0.04, duration = 8, dt = 0.02, extent = 0.05 },
      { delay = 9, width = 0.3, duration = 3000, dt = 3 },
    } do
      local sim = cw.simulation { radius = 1, duration = case.duration, tolerance = 1e-3, incident = cw.waves.plane {
        direction = { 1, 0, 0 }, polarization = { 0, 0, 1 },
        signal = cw.signals.gaussian { omega = 1 / case.width, delay = case.delay, width = case.width },
      } }
      local output = frames { extent = case.extent, size = 4, path = i .. "-%d.png" }
      sim:run { cw.every(case.dt, output), cw.at(0, sim.stop) }
      assert.is_true(select(2, pictures.range(("%s/%d-0.png"):format(folder, i))) >= 0.8)
    end
  end)

  it("keep a dipole's singularity out of the range", function()
    local sim = cw.simulation { radius = 1, duration = 3, tolerance = 1e-3, sources = { cw.waves.dipole {
      position = { 0.1, 0, 0 }, moment = { 0, 0, 1 },
      signal = cw.signals.gaussian { omega = 12, delay = 3, width = 0.5 },
    } } }
    sim:run { cw.at({ 2.9, 3 }, frames {}) }
    local far_field = 12 ^ 2 / (4 * math.pi) -- at distance 1
    local ratio = select(2, pictures.range(folder .. "/0.png")) / far_field
    assert.is_true(ratio > 1 and ratio < 15)
  end)

  it("number on, with the same range, when called directly or used again", function()
    local sim, output = pictures.simulation(), frames {}
    output(sim)
    assert.same({ "0.png" }, support.files(folder))
    sim:run { cw.at({ 2.5, 3 }, output) }
    assert.same({ "0.png", "1.png", "2.png" }, support.files(folder))
    assert.same({ pictures.range(folder .. "/0.png") }, { pictures.range(folder .. "/2.png") })
    assert.is_true(select(2, pictures.range(folder .. "/0.png")) >= 0.5)
  end)

  it("show the time at which a run was stopped", function()
    pictures.simulation():run { cw.at({ 2.37 }, function(s) s:stop() end), cw.at_end(frames { path = "end.png" }) }
    assert.equal("2.37", pictures.notes(folder .. "/end.png").time)
  end)

  it("are the same bytes on any number of threads and in any shard", function()
    local scene = pictures.SCENE .. [[
      local frames = cw.output.frames { field = "Ez", path = "%02d.png", size = 90, lines = true }
      sim:run { cw.every(0.1, frames, { from = 2 }) }]]
    local _, whole = support.run_scene(scene, "--threads", 1)
    local count = 0
    for shard = 1, 2 do
      local _, share = support.run_scene(scene, "--threads", 3, "--shard", shard .. "/2")
      for _, name in ipairs(support.files(share)) do
        assert.is_true(support.read(whole .. "/" .. name) == support.read(share .. "/" .. name))
        count = count + (name:find "png$" and 1 or 0)
      end
    end
    assert.equal(11, count)
  end)

  it("shrink in a preview, and are not written by check", function()
    local scene = pictures.SCENE .. [[
      sim:run { cw.at({ 3 }, cw.output.frames { field = "Ez", path = "a/b.png", bare = true }) }
      local figure = cw.figure { field = "Ez", path = "a/figure.png" }
      figure:add(sim)
      figure:save()]]
    local _, there = support.run_scene(scene, "--preview")
    assert.equal(400, pictures.header(there .. "/a/b.png").width)
    support.write(folder .. "/scene.lua", scene)
    assert.equal(0, support.cloakwave({ "check", "scene.lua" }, { folder = folder }).status)
    assert.is_false(support.exists(folder .. "/a"))
  end)

  it("treat a path as text", function()
    frames { path = "%s%n 100%% %3d.png" }(pictures.simulation())
    assert.same({ "%s%n 100%   0.png" }, support.files(folder))
  end)

  it("warn about leftovers of a longer run, and keep them", function()
    for _, name in ipairs { "01.png", "02.png", "07.png", "7.png", "08.txt" } do
      support.write(folder .. "/" .. name, "old")
    end
    local warnings = support.warnings(function()
      pictures.simulation():run { cw.at({ 1, 2 }, frames { path = "%02d.png" }) }
    end)
    assert.matches("2 files of an earlier, longer run .*02%.png", warnings)
    assert.equal("old", support.read(folder .. "/02.png"))
  end)

  it("warn once if they overwrite those of another output", function()
    local sim = pictures.simulation()
    local warnings = support.warnings(function()
      for _ = 1, 3 do
        frames { range = { -1, 1 } }(sim)
      end
    end)
    assert.matches("^[^\n]*frames_spec.lua:%d+: [^\n]*overwrites the files of another output[^\n]*$", warnings)
  end)

  it("warn of a view that misses the ball, and of no other", function()
    local sim = pictures.simulation()
    local function warnings(center)
      return support.warnings(function() frames { center = center, extent = 0.3, path = center[1] .. ".png" }(sim) end)
    end
    assert.equal("", warnings { -1, 1 })
    assert.matches("outside the ball", warnings { -1.02, 1.02 })
  end)

  it("draw outlines that show on both ends of a sequential map", function()
    local sim = pictures.simulation()
    local function brightness(range, outlines)
      folder = support.folder()
      frames { field = "|E|", extent = 0.5, range = range, outlines = outlines, path = "a.png" }(sim)
      local sum = 0
      for value in pictures.pixels(folder .. "/a.png", "gray"):gmatch "." do
        sum = sum + value:byte()
      end
      return sum
    end
    assert.is_true(brightness({ 1, 2 }, true) > brightness({ 1, 2 }, false) + 5000)
    assert.is_true(brightness({ -2, -1 }, true) < brightness({ -2, -1 }, false) - 5000)
  end)

  it("refuse bad options with the scene's line", function()
    for message, keys in pairs {
      ["did you mean 'viridis'"] = { colormap = "virdis" },
      ["'colormap' must return"] = { colormap = function() return 2, 0, 0 end },
      ["'range' must be"] = { range = { 1, 1 } },
      ["must start above 0"] = { range = { 0, 1 }, scale = "log" },
      ["two integer fields"] = { path = "%d%d.png" },
      ["ends in .jpg, but this writes PNG, PDF or SVG"] = { path = "%d.JPG" },
      ["or use cw.output.movie"] = { path = "a.mp4" },
      ["'size' must be"] = { size = 1e6 },
      ["'title' must be"] = { title = ("x"):rep(1001) },
    } do
      assert.matches("frames_spec.lua:%d+: .*" .. message, select(2, pcall(function() frames(keys) end)))
    end
    assert.error_matches(function()
      pictures.simulation():run { cw.at({ 1, 2 }, frames { path = "one.png" }) }
    end, "needs an integer field")
  end)
end)

describe("a failing frame", function()
  it("in an unwritable folder is an error before the run", function()
    support.write(folder .. "/file", "")
    local sim = pictures.simulation()
    assert.error_matches(function() sim:run { cw.at({ 1, 2 }, frames { path = "file/a/%d.png" }) } end,
      "cannot write '.*file/a/0.png'")
    assert.equal(0, sim.time)
  end)

  for _, threads in ipairs { 1, 2 } do
    it(("on a full disk names its file and keeps those before, on %d threads"):format(threads), function()
      support.write(folder .. "/scene.lua", pictures.SCENE
        .. [[sim:run { cw.at({ 1, 2, 3 }, cw.output.frames { field = "Ez", path = "%d.png", size = 40 }) }]])
      support.output { "ln", "-s", "/dev/full", folder .. "/2.png" }
      local outcome = support.cloakwave({ "run", "scene.lua", "--threads", threads }, { folder = folder })
      assert.equal(1, outcome.status)
      assert.matches("cannot write '2.png': No space left", outcome.stderr)
      assert.equal("2", pictures.notes(folder .. "/1.png").time)
    end)
  end

  it("past a file size limit leaves the earlier file whole", function()
    support.write(folder .. "/scene.lua", pictures.SCENE .. [[cw.output.frames { field = "Ez", path = "a.png" }(sim)]])
    support.write(folder .. "/a.png", "old")
    local limited = { "prlimit", "--fsize=2000", support.command, "run", "scene.lua" }
    local outcome = support.execute(limited, { folder = folder })
    assert.matches("cannot write 'a.png': File too large", outcome.stderr)
    assert.same({ "a.png", "scene.lua" }, support.files(folder))
    assert.equal("old", support.read(folder .. "/a.png"))
  end)

  it("for want of a font warns once and draws the rest", function()
    support.write(folder .. "/scene.lua", pictures.SCENE .. [[
      sim:run { cw.at({ 2, 3 }, cw.output.frames { field = "Ez", path = "%d.png", size = 100, title = "Title" }) }
      cw.plot { path = "plot.png", series = { { y = { 1, 2 }, label = "a" } } }]])
    local config = support.write(folder .. "/fonts.conf", "<fontconfig></fontconfig>")
    local outcome = support.cloakwave({ "run", "scene.lua" }, { folder = folder, env = { FONTCONFIG_FILE = config } })
    assert.equal(0, outcome.status)
    assert.equal(1, select(2, outcome.stderr:gsub("no font was found", "")))
    assert.equal("3", pictures.notes(folder .. "/1.png").time)
  end)
end)

describe("a figure", function()
  local function two_strengths(keys)
    keys.path, keys.field, keys.size = support.folder() .. "/f.png", "Ez", 60
    local figure = cw.figure(keys)
    for _, amplitude in ipairs { 1, 100 } do
      pictures.simulation { amplitude = amplitude }:run { cw.at({ 2.5 }, figure:panel()) }
    end
    figure:save()
    local weak, strong = pictures.notes(keys.path).range:match "%S+ (%S+)\n%S+ (%S+)"
    return strong / weak, pictures.header(keys.path)
  end

  it("shares one range among like panels, unless told not to", function()
    local shared, wide = two_strengths {}
    local separate, tall = two_strengths { colorbar = "separate", columns = 1 }
    assert.equal(1, shared)
    assert.near(100, separate, 1e-9)
    assert.is_true(wide.width > wide.height and tall.height > tall.width)
  end)

  it("mixes fields, and keeps its ranges through a sequence", function()
    local sim, figure = pictures.simulation(), cw.figure { path = folder .. "/%d.png", size = 50 }
    for _, time in ipairs { 0.5, 2.5 } do
      sim:advance(time)
      figure:add(sim, { field = "Ez" })
      figure:add(sim, { field = "|H|", plane = "xz" })
      figure:save()
    end
    local first, second = pictures.notes(folder .. "/0.png"), pictures.notes(folder .. "/1.png")
    assert.same({ "Ez\n|H|", "2.5\n2.5", first.range }, { second.field, second.time, second.range })
    assert.matches("\n0 ", first.range)
  end)

  it("says when it is misused", function()
    local sim, figure = pictures.simulation(), cw.figure { path = folder .. "/f.png", size = 20 }
    assert.error_matches(function() figure:save() end, "no panels")
    assert.error_matches(function() figure.save() end, "with a colon")
    assert.error_matches(function() figure:add(sim) end, "'field' is missing")
    assert.error_matches(function() sim:run { cw.every(0.01, figure:panel { field = "Ez" }) } end, "limit of 100")
    figure:add(sim, { field = "Ez" })
    assert.matches("never written", support.warnings(function()
      figure = nil
      collectgarbage()
    end))
  end)
end)
