-- Pictures that would mislead: their ranges, the marks on their bars, and warnings whose advice works when pasted.
local cw = require "cloakwave"
local pictures = require "pictures"
local support = require "support"

local folder
before_each(function() folder = support.folder() end)

---Runs a scene, replaces `mistake` by the part of its one warning that matches `advice`, and runs it again.
local function follow(scene, mistake, advice)
  local outcome = support.run_scene(scene, "--quiet")
  assert.matches("^warning: scene.lua:%d+: [^\n]*\n$", outcome.stderr)
  local fix, first, last = assert(outcome.stderr:match(advice), outcome.stderr), scene:find(mistake, 1, true)
  local fixed, there = support.run_scene(scene:sub(1, first - 1) .. fix .. scene:sub(last + 1), "--quiet")
  assert.same({ 0, "" }, { fixed.status, fixed.stderr })
  return fix, there
end

describe("the advice works", function()
  it("for a field that is zero by symmetry, with or without a range", function()
    for _, range in ipairs { "nil", "{ -1, 1 }" } do
      for mistake, fix in pairs { Ex = "Ez", Hz = "Hy", Sz = "Sx" } do
        assert.equal(('field = "%s"'):format(fix), (follow(pictures.SCENE .. ([[sim:run { cw.at({ 2.5, 3 },
          cw.output.frames { field = "%s", path = "%%d.png", size = 20, range = %s }) }]]):format(mistake, range),
          ('field = "%s"'):format(mistake), 'by symmetry.*(field = "%a+")')))
      end
    end
    follow(pictures.SCENE .. [[sim:advance(2.5)
      local figure = cw.figure { path = "a.png", size = 20, range = { -1, 1 } }
      figure:add(sim, { field = "Ey" }) figure:save()]], 'field = "Ey"', 'field = "%a+"')
  end)

  it("for arrows that cross the plane", function()
    follow(pictures.SCENE .. [[sim:run { cw.at(2.5, cw.output.frames { field = "Ez", arrows = "E", path = "a.png",
      size = 20 }) }]], 'arrows = "E"', 'arrows = "%a"')
  end)

  it("for two pictures on one path", function()
    local _, there = follow(pictures.SCENE .. [[cw.plot { path = "./a.png", width = 200, series = { { y = { 1, 2 } } } }
      cw.output.frames { field = "Ez", path = "a.png", size = 9, range = { -1, 1 } }(sim)]],
      'path = "a.png"', 'path = ".*"')
    assert.same({ "a-2.png", "a.png", "scene.lua" }, support.files(there))
  end)

  it("for a movie whose wave runs backwards", function()
    for action, interval in pairs {
      ['cw.output.movie { field = "Ez", path = "a.gif", size = 9 }'] = 0.75,
      ['cw.output.movie { field = "|E|", path = "a.gif", size = 9 }'] = 0.25,
      ["function(s) figure:add(s) figure:save() end"] = 0.5,
    } do
      follow(pictures.SCENE .. ([[local figure = cw.figure { field = "Ez", path = "b.gif", size = 9 }
        sim:run { cw.every(%g, %s, { from = 2.2 }) }]]):format(interval, action),
        "cw.every(" .. interval, "backwards.*(cw%.every%([%d.]+)")
    end
  end)

  it("for a camera in degrees, and a solution's movie that stands still", function()
    follow(pictures.SCENE .. [[cw.output.frames { field = "Ez", path = "a.png", size = 9, view = "3d",
      camera = { elevation = 30 } }(sim)]], "elevation = 30", "elevation = math.rad%(30%)")
    follow([[local cw = require "cloakwave"
      cw.output.movie { field = "|E|", path = "a.gif", size = 9, frames = 2 }(cw.mie { omega = 2,
        geometry = { cw.sphere { radius = 1, medium = cw.media.pec } } })]], 'field = "|E|"', 'field = "%a+"')
  end)
end)

it("a picture before the pulse has arrived gets no warning", function()
  assert.equal("", support.warnings(function()
    pictures.plane_pulse():run { cw.at({ 0, 1 }, cw.output.frames { field = "Ex", size = 9, path = folder .. "/%d" }) }
  end))
end)

describe("the default range", function()
  it("covers the focus of a short pulse, in one picture and in a sequence", function()
    local sim = cw.simulation { radius = 1, duration = 2.6, tolerance = 1e-2, incident = cw.waves.beam {
      direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, waist = 0.1,
      signal = cw.signals.gaussian { omega = 40, delay = 2, width = 0.08 },
    } }
    sim:run { cw.at(2, cw.output.frames { field = "Ez", size = 9, path = folder .. "/one.png" }),
      cw.every(0.04, cw.output.frames { field = "energy", size = 1, path = folder .. "/%d.png" }, { from = 1.2 }) }
    assert.same({ -1, 1 }, { pictures.range(folder .. "/one.png") })
    assert.near(1.1, select(2, pictures.range(folder .. "/0.png")), 0.11)
  end)
end)

describe("a colour bar", function()
  it("marks each end that clips, frame by frame", function()
    local function marks(name)
      local pixel, width, height = pictures.reader(folder .. "/" .. name, "rgb24")
      local rows = { [255] = 0, [0] = 0 }
      for row = 0, height - 1 do
        local seen
        for column = 150, width - 1 do
          local red, green, blue = pixel(column, row)
          seen = green == 0 and red + blue == 255 and rows[red] and red or seen
        end
        if seen then
          rows[seen] = rows[seen] + 1
        end
      end
      return { rows[0] > 60, rows[255] > 60 } -- each colour fills 60 rows of the bar
    end
    local function frames(path, range)
      return cw.output.frames { field = "Ez", size = 120, extent = 0.5, levels = 2, colormap = { "#0000ff", "#ff0000" },
        range = range, path = folder .. "/" .. path, center = { -1, 0 } }
    end
    pictures.plane_pulse():run { cw.at({ 1, 5, 7 }, frames("%d.png", { -0.5, 0.5 })),
      cw.at(5, frames("top.png", { -1, 0.5 })), cw.at(5, frames("none.png", { -1, 1 })) }
    assert.same({ { false, false }, { true, true }, { false, false } }, { marks "0.png", marks "1.png", marks "2.png" })
    assert.same({ { false, true }, { false, false } }, { marks "top.png", marks "none.png" })
  end)
end)

it("an outline is unbroken over every colour", function()
  local sim = pictures.simulation()
  sim:advance(2.6)
  for _, field in ipairs { "Ez", "|E|" } do
    local read = {}
    for _, outlines in ipairs { true, false } do
      local path = ("%s/%s%s.png"):format(folder, field, outlines)
      cw.output.frames { field = field, size = 400, extent = 0.5, outlines = outlines, path = path,
        range = { field == "Ez" and -0.2 or 0, 0.3 } }(sim)
      read[outlines] = pictures.pixels(path, "gray")
    end
    local width, changed, left, right, top, bottom = pictures.header(folder .. "/" .. field .. "true.png").width, {},
      math.huge, 0, math.huge, 0
    for k = 0, #read[true] - 1 do
      if math.abs(read[true]:byte(k + 1) - read[false]:byte(k + 1)) > 40 then
        changed[#changed + 1] = k
        left, right = math.min(left, k % width), math.max(right, k % width)
        top, bottom = math.min(top, k // width), math.max(bottom, k // width)
      end
    end
    assert.near(320, right - left, 4)
    local sectors, count = {}, 0
    for _, k in ipairs(changed) do
      local sector = math.deg(math.atan(k // width - (top + bottom) / 2, k % width - (left + right) / 2)) // 1 % 360
      count, sectors[sector] = count + (sectors[sector] and 0 or 1), true
    end
    assert.equal(360, count)
  end
end)
