-- cw.plot, judged by the pixels that it writes.
local cw = require "cloakwave"
local pictures = require "pictures"
local support = require "support"

local RED = "#ff0000"

---@return { width: integer, height: integer, pixels: string }
local function plot(keys)
  keys.path = support.folder() .. "/plot.png"
  cw.plot(keys)
  assert.equal(keys.title, pictures.notes(keys.path).Title)
  local image = pictures.header(keys.path)
  image.pixels = pictures.pixels(keys.path, "rgb24")
  return image
end

---The centres of the separate red spots, from left to right.
local function red_spots(image)
  local spots = {}
  for at in image.pixels:gmatch "()\xff%z%z" do
    local x, y, home = at // 3 % image.width, at // 3 // image.width, nil
    for _, spot in ipairs(spots) do
      home = math.abs(spot.x - x) + math.abs(spot.y - y) < 12 and spot or home
    end
    if at % 3 == 1 and home then
      home.count = home.count + 1
      home.x, home.y = home.x + (x - home.x) / home.count, home.y + (y - home.y) / home.count
    elseif at % 3 == 1 then
      spots[#spots + 1] = { x = x, y = y, count = 1 }
    end
  end
  table.sort(spots, function(a, b) return a.x < b.x end)
  return spots
end

local function spots_of(keys, x, y)
  keys.series, keys.width = { { x = x, y = y, style = "points", color = RED } }, 500
  return table.unpack(red_spots(plot(keys)))
end

local function has_white_edge(image)
  local stride, white = 3 * image.width, "\xff\xff\xff"
  local clean = image.pixels:sub(1, stride) .. image.pixels:sub(-stride) == white:rep(2 * image.width)
  for row = 1, image.height - 1 do
    clean = clean and image.pixels:sub(row * stride - 2, row * stride + 3) == white:rep(2)
  end
  return clean
end

describe("a plot", function()
  it("places points on linear and log axes, and leaves out those it cannot show", function()
    local a, b, c, extra = spots_of({ yscale = "log" }, { 0, 1e-9, 4e-9, 2e-9, 0 / 0 }, { 1, 100, 1000, -1, 5 })
    assert.is_nil(extra)
    assert.near(1 / 4, (b.x - a.x) / (c.x - a.x), 0.005)
    assert.near(2 / 3, (b.y - a.y) / (c.y - a.y), 0.005)
    assert.is_true(c.y < a.y)
  end)

  it("gives both axes the same unit if asked", function()
    for _, keys in ipairs { { equal = true }, { equal = true, xrange = { -1, 2 }, yrange = { -1, 9 } } } do
      local a, b = spots_of(keys, { 0, 1 }, { 0, 3 })
      assert.near(3 * (b.x - a.x), a.y - b.y, 2)
    end
  end)

  it("measures polar angles anticlockwise from the right", function()
    local left, up, right = spots_of({ polar = true }, { math.pi, math.pi / 2, 0 }, { 1, 2, 3 })
    local unit = (right.x - left.x) / 4
    assert.near(left.y, right.y, 1)
    assert.near(left.x + unit, up.x, 1)
    assert.near(left.y - 2 * unit, up.y, 1)
  end)

  it("hides no point under its legend", function()
    local x, y = {}, {}
    for i = 0, 47 do
      x[i + 1], y[i + 1] = i % 8, i // 8
    end
    local series = { { x = x, y = y, style = "points", color = RED }, { x = {}, y = {}, label = "a wide legend" } }
    assert.equal(48, #red_spots(plot { series = series, width = 500 }))
  end)

  it("keeps all text inside the picture", function()
    math.randomseed(6)
    for _ = 1, 5 do
      local function words() return ("Wjy "):rep(math.random(0, 25)) .. "Q" end
      local scale, series = 10 ^ math.random(-30, 30), {}
      for i = 1, math.random(4) do
        series[i] = { x = { scale, 1.0001 * scale * i }, y = { 1 / scale, i ^ 9 / scale }, label = words() }
      end
      assert.is_true(has_white_edge(plot { series = series, title = words(), xlabel = words(), ylabel = words(),
        width = math.random(200, 700), height = math.random(200, 500), polar = math.random(3) == 1,
        yscale = math.random(2) == 1 and "log" or "linear" }))
    end
  end)

  it("takes constant, huge and empty data", function()
    local warnings = support.warnings(function()
      for _, y in ipairs { { 0, 0 }, { 5 }, { -1e270, 1e270, math.huge }, { 1e-320, 2e-320 }, { 1, 1 + 2e-16 }, {} } do
        cw.plot { path = support.folder() .. "/plot.png", width = 200, series = { { y = y, style = "dashed" } } }
      end
    end)
    assert.matches("^[^\n]*shows no point[^\n]*$", warnings)
  end)

  it("refuses what it cannot draw", function()
    local line = { { y = { 1, 2 } } }
    for message, keys in pairs {
      ["3 values in 'x' but 2"] = { series = { { x = { 1, 2, 3 }, y = { 1, 2 } } } },
      ["'series' is empty"] = { series = {} },
      ["'y%[2%]' must be a number"] = { series = { { y = { 1, "2" } } } },
      ["must start above 0"] = { series = line, xscale = "log", xrange = { 0, 1 } },
      ["shows all angles"] = { series = line, polar = true, xrange = { 0, 1 } },
      ["No space left"] = { series = line, path = "/dev/full" },
    } do
      keys.path = keys.path or support.folder() .. "/plot.png"
      assert.matches("plot_spec.lua:%d+: .*" .. message, select(2, pcall(function() cw.plot(keys) end)))
    end
  end)
end)
