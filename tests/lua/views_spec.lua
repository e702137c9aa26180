-- What a picture can show: wide and moving views, averages, the user's function, solutions, streamlines, arrows and
-- perspective. Values are judged against closed forms.
local cw = require "cloakwave"
local pictures = require "pictures"
local support = require "support"

local wave = pictures.wave

local folder
before_each(function() folder = support.folder() end)

---A bare grey picture, in which 0 to 255 stand for the range, by default -1 to 1.
local function gray(keys)
  keys.field, keys.range = keys.field or "Ez", keys.range or { -1, 1 }
  keys.path = folder .. "/" .. (keys.path or "%d.png")
  keys.colormap, keys.levels, keys.bare = "gray", 0, true
  keys.size, keys.extent = keys.size or { 24, 2 }, keys.extent or 1
  return (keys.path:find "gif$" and cw.output.movie or cw.output.frames)(keys)
end

---Checks each frame's pixels within one level. The frames are 24 x 2, and `exact` gets the fraction -1 to 1 across.
local function check_frames(name, count, exact)
  local bytes = pictures.pixels(folder .. "/" .. name, "gray")
  assert.equal(48 * count, #bytes)
  for k = 0, #bytes - 1 do
    local expected = 255 * (exact((k % 24 + 0.5) / 12 - 1, k // 48 + 1) + 1) / 2
    assert(math.abs(bytes:byte(k + 1) - expected) < 1, ("pixel %d is not %g"):format(k, expected))
  end
end

---By the midpoint rule.
local function mean(f, from, to)
  local sum = 0
  for i = 1, 400 do
    sum = sum + f(from + (i - 0.5) * (to - from) / 400)
  end
  return sum / 400
end

describe("a wide frame", function()
  it("has square pixels, and in open space matches sim:sample to its corners", function()
    local sim = pictures.simulation { open = true }
    sim:advance(2.8)
    gray { field = "Hy", size = { 64, 36 }, extent = 1.6, center = { 0.3, -0.1 } }(sim)
    local pixel, width, height = pictures.reader(folder .. "/0.png", "gray")
    assert.same({ 64, 36 }, { width, height })
    for k = 0, 64 * 36 - 1 do
      local _, value = sim:sample("H", 0.3 + (k % 64 - 31.5) / 20, -0.1 + (17.5 - k // 64) / 20, 0)
      assert(math.abs(pixel(k % 64, k // 64) - 255 * (math.max(-1, math.min(1, value)) + 1) / 2) < 1)
    end
  end)

  it("keeps its shape in a preview", function()
    local _, there = support.run_scene(pictures.SCENE
      .. [[cw.output.frames { field = "Ez", path = "a.png", size = { 1280, 720 }, bare = true }(sim)]], "--preview")
    local header = pictures.header(there .. "/a.png")
    assert.same({ 400, 225 }, { header.width, header.height })
  end)
end)

describe("a moving view", function()
  local times = { 5.5, 6, 6.5 }

  it("follows its centre and extent", function()
    local function extent(t) return 7 - t end
    pictures.plane_pulse():run { cw.at(times, gray { center = function(t) return t - 6, 0 end, extent = extent }) }
    check_frames("%d.png", 3, function(a, i) return wave(times[i] - 6 + a * extent(times[i]), times[i]) end)
  end)

  it("keeps its size and the digits of its labels", function()
    pictures.plane_pulse():run { cw.at(times, cw.output.frames { field = "Ez", path = folder .. "/%d.svg", size = 300,
      extent = function(t) return 100 ^ (5.5 - t) end,
      title = function(t) return ("long "):rep((t - 5.5) * 20 // 1) end }) }
    local sizes = {}
    for i = 0, 2 do
      local path = ("%s/%d.svg"):format(folder, i)
      sizes[support.read(path):match 'viewBox="(.-)"'] = true
      assert.matches("^−%d%.%d%d%d$", pictures.labels(path)[1])
    end
    assert.is_nil(next(sizes, next(sizes)))
  end)

  it("keeps one size and range from one simulation to the next", function()
    local output = cw.output.frames { field = "Ez", path = folder .. "/%d.png", size = 200 }
    for _, changes in ipairs { {}, { unit = 0.003, amplitude = 30 } } do
      pictures.simulation(changes):run { cw.at_end(output) }
    end
    assert.same(pictures.header(folder .. "/0.png"), pictures.header(folder .. "/1.png"))
    assert.same({ pictures.range(folder .. "/0.png") }, { pictures.range(folder .. "/1.png") })
  end)

  it("is refused before the run if a function goes wrong", function()
    for message, keys in pairs {
      ["'extent' must return a number above 0, but at t = 6 it returns 0"] = { extent = function(t) return 6 - t end },
      ["at t = 5.5 it returns NaN"] = { extent = function() return 0 / 0 end },
      ["'center' must return two finite"] = { center = function() return 1 end },
      ["'title' must return text"] = { title = function() end },
      ["'elevation' must be a finite"] = { view = "3d", camera = function() return { 0, 1 / 0 } end },
      ["'phase' is for a solution"] = { phase = 1 },
    } do
      local sim = pictures.plane_pulse()
      assert.matches(message, select(2, pcall(sim.run, sim, { cw.at(times, gray(keys)) })))
      assert.equal(0, sim.time)
      folder = support.folder()
    end
  end)
end)

describe("an average", function()
  it("is the mean, or of a magnitude the root mean square, over windows that overlap", function()
    local function window(f, i) return mean(f, 5.75 + 0.25 * i - 0.6, 5.75 + 0.25 * i) end
    local hooks = {}
    for _, field in ipairs { "Ez", "|E|", "Sx" } do
      hooks[#hooks + 1] = cw.every(0.25, gray { field = field, average = 0.6, path = field .. "%d.png" }, { from = 6 })
    end
    hooks[4] = cw.every(0.25, gray { field = "energy", average = 0.6, center = function(t) return t - 6, 0 end },
      { from = 6, to = 6.5 })
    pictures.plane_pulse():run(hooks)
    check_frames("Ez%d.png", 5, function(x, i) return window(function(t) return wave(x, t) end, i) end)
    check_frames("|E|%d.png", 5, function(x, i) return window(function(t) return wave(x, t) ^ 2 end, i) ^ 0.5 end)
    check_frames("Sx%d.png", 5, function(x, i) return window(function(t) return wave(x, t) ^ 2 end, i) end)
    check_frames("%d.png", 3, function(x, i) return window(function(t) return wave(x + (i - 1) / 4, t) ^ 2 end, i) end)
  end)

  it("needs no notice: in a direct call, a stopped run, or with frames left out", function()
    local sim, times = pictures.plane_pulse(), { 5.8, 6.4, 6.45 }
    local function exact(x, to) return 4 * mean(function(t) return wave(x, t) ^ 2 end, math.max(0, to - 6), to) end
    local function output(path) return gray { field = "Sx", average = 6, range = { -0.25, 0.25 }, path = path } end
    sim:run { cw.at({ 5.8, 6, 6.4, 7 }, cw.when(function(s) return s.time ~= 6 end, output "%d.png")),
      cw.at(6.45, sim.stop), cw.at_end(output "end.png") }
    output "direct.png"(sim)
    check_frames("%d.png", 2, function(x, i) return exact(x, times[i]) end)
    check_frames("end.png", 1, function(x) return exact(x, 6.45) end)
    check_frames("direct.png", 1, function(x) return exact(x, 6.45) end)
  end)

  it("is the same in a shard, as are streamlines", function()
    local scene = pictures.SCENE .. [[sim:run { cw.every(0.1, cw.output.frames { field = "|E|", path = "%d.png",
      size = 50, average = 0.25, streamlines = "S" }, { from = 2.6 }) }]]
    local _, whole = support.run_scene(scene, "--threads", 1)
    local _, share = support.run_scene(scene, "--threads", 2, "--shard", "2/2")
    assert.is_true(support.read(whole .. "/3.png") == support.read(share .. "/3.png"))
  end)
end)

describe("the user's function", function()
  it("gets E and H, and a range that suits its signs", function()
    local sim = pictures.plane_pulse()
    sim:advance(6)
    gray { field = function(E, H) return E[3] * H.y + E.x end }(sim)
    check_frames("0.png", 1, function(x) return -wave(x, 6) ^ 2 end)
    for range, field in pairs {
      ["0 3"] = function(E) return 3 * E.z ^ 2 end,
      ["-3 3"] = function(E) return 3 * E.z end,
      ["-3 0"] = function(E) return -3 * E.z ^ 2 end,
    } do
      cw.output.frames { field = field, extent = 1, size = 8, path = folder .. "/" .. range }(sim)
      assert.equal(range, pictures.notes(folder .. "/" .. range).range)
    end
  end)

  it("fails with its line and its arguments, and cannot reach the simulation", function()
    local sim = pictures.plane_pulse()
    for message, field in pairs {
      ["views_spec.lua:%d+: .*nil value.*%(in 'field' at E = { .* }, H = { .* }%)"] = function(E) return E.w + 1 end,
      ["must return a number, not table"] = function(E) return E end,
      ["cannot be used from inside"] = function() return sim:sample("E", 0, 0, 0) end,
    } do
      folder = support.folder()
      assert.matches(message, select(2, pcall(gray { field = field }, sim)))
    end
  end)
end)

describe("a solution", function()
  local function solve()
    return cw.solve { omega = 5, incident = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 },
      amplitude = 0.8, signal = cw.signals.harmonic { omega = 5 } } }
  end

  it("shows components at a phase, complex magnitudes, and means of S and the energy", function()
    for i, case in ipairs {
      { { field = "Ez" }, function(x) return 0.8 * math.cos(5 * x) end },
      { { field = "Hy", phase = -2 }, function(x) return -0.8 * math.cos(5 * x + 2) end },
      { { field = "|E|" }, function() return 0.8 end },
      { { field = "Sx" }, function() return 0.32 end },
      { { field = "energy", phase = 1 }, function() return 0.32 end },
      { { field = "|E|", average = 2 * math.pi }, function() return 0.8 / 2 ^ 0.5 end },
    } do
      case[1].path = i .. ".png"
      gray(case[1])(solve())
      check_frames(i .. ".png", 1, case[2])
    end
  end)

  it("makes a movie of one period, and panels", function()
    gray { path = "a.gif", frames = 6 }(solve())
    check_frames("a.gif", 6, function(x, i) return 0.8 * math.cos(5 * x - (i - 1) * math.pi / 3) end)
    local figure = cw.figure { path = folder .. "/a.svg", size = 200 }
    figure:add(solve(), { field = "Ez", phase = math.pi / 2 })
    figure:add(solve(), { field = "Sx", title = "steady" })
    figure:save()
    assert.matches("|ωt = 90°|.*|steady|.*|⟨Sx⟩$", table.concat(pictures.labels(folder .. "/a.svg"), "|"))
  end)
end)

describe("lines over the colours", function()
  ---Black ink on white, of a vector field alone.
  local function ink(object, keys)
    keys.range, keys.size = { -101, -100 }, keys.size or 280
    gray(keys)(object)
    return pictures.reader(keys.path, "gray")
  end

  local function plane_wave(direction)
    return cw.solve { omega = 1, incident = cw.waves.plane { direction = direction, polarization = { 0, 0, 1 },
      signal = cw.signals.harmonic { omega = 1 } } }
  end

  it("run along the field, evenly spread", function()
    local pixel = ink(plane_wave { 1, 1, 0 }, { streamlines = "S", path = "a.png" })
    local crossings, parallel = {}, 0
    for k = 20, 260 do
      if pixel(k, k) + pixel(k + 1, k) < 400 and k - (crossings[#crossings] or 0) > 4 then
        crossings[#crossings + 1] = k
        parallel = parallel + (pixel(k + 8, k - 8) + pixel(k + 9, k - 8) < 450 and 1 or 0) -- or it was an arrowhead
      end
    end
    for i = 2, #crossings do
      assert.near(1.15, 2 ^ 0.5 * (crossings[i] - crossings[i - 1]) / 14, 0.65) -- of the pitch
    end
    assert.is_true(#crossings > 15 and parallel > 0.8 * #crossings)
  end)

  it("change little when the field does", function()
    local frames = {}
    for i = 1, 2 do
      local sim = pictures.simulation { tolerance = 1e-4 }
      sim:advance(2.6 + i * 1e-4)
      ink(sim, { streamlines = "E", extent = 0.7, path = i .. ".png" })
      frames[i] = pictures.pixels(("%s/%d.png"):format(folder, i), "gray")
    end
    local total, changed = 0, 0
    for k = 1, #frames[1] do
      total, changed = total + 255 - frames[1]:byte(k), changed + math.abs(frames[1]:byte(k) - frames[2]:byte(k))
    end
    assert.is_true(total > 255 * 2000 and changed < 0.1 * total)
  end)

  it("point their arrows along it", function()
    for name, direction in pairs { right = { 1, 0, 0 }, up = { 0, 1, 0 } } do
      local pixel = ink(plane_wave(direction), { arrows = "S", size = 784, path = name })
      local function breadth(along) -- of the arrow about pixel (14, 14)
        local sum = 0
        for across = 2, 26 do
          sum = sum + 255 - (name == "up" and pixel(across, 14 - along) or pixel(14 + along, across))
        end
        return sum
      end
      assert.is_true(breadth(-6) > 200 and breadth(6) > 2 * breadth(-6))
    end
  end)
end)

describe("a view in perspective", function()
  it("shows the plane's own colours, from above as in the flat picture", function()
    local sim = pictures.plane_pulse()
    sim:advance(6.1)
    gray { view = "3d", size = 200, camera = { -math.pi / 2, math.pi / 2 } }(sim)
    local pixel = pictures.reader(folder .. "/0.png", "gray")
    local half = 0.98 * 100 / 2 ^ 0.5 -- its corners stay in view as the camera goes round
    for column = 35, 164 do
      assert.near(255 * (wave((column - 99.5) / half, 6.1) + 1) / 2, pixel(column, 80), 4)
    end
    assert.equal(255, pixel(25, 100))
  end)

  it("hides one plane behind another, and a plane behind a conductor", function()
    local sim = cw.simulation { duration = 1, geometry = { cw.sphere { radius = 0.3, medium = cw.media.pec } },
      incident = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 },
        signal = cw.signals.gaussian { omega = 3, delay = 9, width = 0.5 } } }
    cw.output.frames { field = "Ez", range = { 1, 2 }, colormap = { "#ff0000", "#0000ff" }, view = "3d", size = 100,
      plane = { "xy", "xz" }, camera = { azimuth = -1.2, elevation = 0.4 }, theme = "transparent", bare = true,
      path = folder .. "/a.png" }(sim)
    local pixel = pictures.reader(folder .. "/a.png", "rgba")
    local red, green, _, alpha = pixel(50, 47)
    assert.is_true(red == green and red > 100 and alpha == 255)
    assert.same({ 255, 0, 0, 255 }, { pixel(50, 20) })
    assert.equal(0, select(4, pixel(2, 2)))
  end)
end)

describe("labels and themes", function()
  it("give lengths and times in the units asked for", function()
    local sim = pictures.plane_pulse()
    sim:advance(6)
    for expected, keys in pairs {
      ["|x %(µm%)|.*|t = 20.01 fs$"] = { unit = "um", time_unit = "fs" },
      ["^−400|.*|x %(nm%)|.*|ct = 1500 nm$"] = { unit = 250e-9 },
      ["|x %(mm%)|.*|t = 0.02001 ns$"] = { unit = 1e-3, time_unit = "ns" },
      ["|x %(a₀%)|.*|power$"] = { unit = "a₀", time = false, label = "power" },
    } do
      keys.field, keys.size, keys.path = "Ez", 400, support.folder() .. "/a.svg"
      cw.output.frames(keys)(sim)
      assert.matches(expected, table.concat(pictures.labels(keys.path), "|"))
    end
  end)

  it("give the paper of frames and plots its colour", function()
    local sim = pictures.simulation()
    for theme, paper in pairs { dark = { 0, 0, 0, 255 }, transparent = { 255, 255, 255, 0 } } do
      local path = folder .. "/" .. theme
      cw.output.frames { field = "Ez", size = 40, range = { -1, 1 }, theme = theme, path = path .. "1.png" }(sim)
      cw.plot { series = { { y = { 1, 2 } } }, width = 200, theme = theme, path = path .. "2.png" }
      for i = 1, 2 do
        assert.same(paper, { pictures.reader(path .. i .. ".png", "rgba")(1, 1) })
        local text = theme == "dark" and "\255\255\255\255" or "\0\0\0\255"
        assert.truthy(pictures.pixels(path .. i .. ".png", "rgba"):find(text:rep(30), 1, true))
      end
    end
  end)

  it("are read back from PDF and SVG, as text and as the PNG's picture", function()
    local sim, title = pictures.simulation(), "Glass <1.5> & ωave"
    sim:advance(2.6)
    for _, ending in ipairs { "png", "pdf", "svg" } do
      local figure = cw.figure { field = "Ez", size = 200, font_size = 14, title = title, lines = true, levels = 7,
        path = folder .. "/figure." .. ending }
      figure:add(sim, { arrows = "H" })
      figure:add(sim, { view = "3d" })
      figure:save()
      cw.plot { title = title, width = 300, path = folder .. "/plot." .. ending,
        series = { { y = { 1, 300, 20 }, label = "a", style = "line+points" } }, yscale = "log" }
    end
    for _, name in ipairs { "figure", "plot" } do
      local stem = folder .. "/" .. name
      assert.matches(title, support.output { "pdftotext", stem .. ".pdf", "-" }, 1, true)
      assert.matches("Glass &lt;1.5&gt; &amp; ωave", table.concat(pictures.labels(stem .. ".svg")), 1, true)
      support.output { "pdftoppm", "-r", "72", "-png", "-singlefile", stem .. ".pdf", stem .. "-pdf" }
      support.output { "rsvg-convert", "-d", "72", "-p", "72", "-o", stem .. "-svg.png", stem .. ".svg" }
      local own = pictures.pixels(stem .. ".png", "gray")
      for _, other in ipairs { "-pdf.png", "-svg.png" } do
        local read, difference, ink = pictures.pixels(stem .. other, "gray"), 0, 0
        assert.equal(#own, #read)
        for k = 1, #own do
          difference, ink = difference + math.abs(own:byte(k) - read:byte(k)), ink + 255 - own:byte(k)
        end
        assert(difference < 0.5 * ink, ("%s%s differs by %g"):format(name, other, difference / ink))
      end
    end
  end)

  it("are refused with the fix", function()
    for message, keys in pairs {
      ["'time_unit' needs the size of the length unit"] = { time_unit = "fs", unit = "cubits" },
      ["'time_unit' must be s, ms"] = { time_unit = "days", unit = "m" },
      ["from 1 to 8192, or { width, height }"] = { size = { 8193, 10 } },
      ['list of planes needs view = "3d"'] = { plane = { "xy", "xz" } },
      ["'camera' needs view"] = { camera = { 1, 1 } },
      ["'streamlines' must be one of"] = { streamlines = "Sx" },
      ["'average' must be"] = { average = 0 },
    } do
      assert.matches("views_spec.lua:%d+: .*" .. message, select(2, pcall(function() gray(keys) end)))
    end
  end)
end)
