local cw = require "cloakwave"
local support = require "support"

local glass, dense = cw.medium { index = 1.5 }, cw.medium { eps = 5 }
local light = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 } }

local function sphere(radius, center, medium)
  return cw.sphere { radius = radius, center = center, medium = medium or glass }
end

local function shell(inner, outer, medium, center)
  return cw.shell { inner = inner, outer = outer, medium = medium, center = center }
end

local function solve(geometry, sources)
  return cw.solve { omega = 3, geometry = geometry, incident = light, sources = sources, tolerance = 1e-8 }
end

---The action must fail at a line of this file, with all of these words.
local function fails(words, action, ...)
  local arguments = table.pack(...)
  local succeeded, message = pcall(function() return (action(table.unpack(arguments, 1, arguments.n))) end)
  assert.is_false(succeeded)
  for _, word in ipairs { "geometry_spec.lua:", table.unpack(words) } do
    assert(message:find(word, 1, true), ("no '%s' in: %s"):format(word, message))
  end
end

local function assert_same_fields(one, other)
  for _, x in ipairs { 0.03, 0.22, 0.37, 0.55, 0.81, 1.4 } do
    for _, field in ipairs { "E", "H", "D", "B" } do
      local got = { other:sample(field, 0.8 * x, 0.48 * x, 0.36 * x) }
      for i, value in ipairs { one:sample(field, 0.8 * x, 0.48 * x, 0.36 * x) } do
        assert.near(value.re, got[i].re, 1e-7)
        assert.near(value.im, got[i].im, 1e-7)
      end
    end
  end
end

describe("a part", function()
  it("is shifted and turned about the origin into a new one", function()
    local first = shell(0.1, 0.2, glass, { 1, 0, 0 })
    local second = first:shift({ 0, 0, 2 }):rotate { axis = { 0, 0, 5 }, angle = math.pi / 2 }
    assert.same({ 1, 0, 0 }, first.center)
    for i, value in ipairs { 0, 1, 2 } do
      assert.near(value, second.center[i], 1e-15)
    end
    assert.same({ 0.1, 0.2 }, { second.inner, second.outer })
    assert.same({ 0, 0, 0 }, sphere(1).center)
    assert.same(second.center, cw.layers({ shell = second, count = 3 })[2].center)
  end)

  it("checks its arguments", function()
    fails({ "'center' must be three finite numbers" }, sphere, 1, { 1, 2 })
    fails({ "part:shift", "colon" }, sphere(1).shift, { 1, 0, 0 })
    fails({ "not finite" }, function() return sphere(1, { 1e308, 0, 0 }):shift { 1e308, 0, 0 } end)
    fails({ "'angle' is missing" }, function() return sphere(1):rotate { axis = { 0, 0, 1 } } end)
  end)
end)

describe("a part inside another", function()
  it("replaces it there, in any order", function()
    local layered = solve { sphere(0.3, nil, dense), shell(0.3, 0.9, glass) }
    assert_same_fields(layered, solve { sphere(0.9), sphere(0.3, nil, dense) })
    assert_same_fields(layered, solve { sphere(0.3, nil, dense), sphere(0.9) })
    assert_same_fields(layered, solve { sphere(0.3, { 1e-10, 0, 0 }, dense), sphere(0.9) })
  end)

  it("holds in its hole what surrounds it", function()
    local layered = solve { sphere(0.3), shell(0.3, 0.5, dense), shell(0.5, 0.9, glass) }
    assert_same_fields(layered, solve { sphere(0.9), shell(0.3, 0.5, dense) })
    assert_same_fields(layered, solve { sphere(0.9), shell(0.3, 0.5, dense, { 0, 1e-10, 0 }) })
    assert_same_fields(solve { sphere(0.5), shell(0.5, 0.9, dense) }, solve { shell(0.5, 0.9, dense), sphere(0.9) })
  end)

  it("leaves the rest of a cloak as it was", function()
    local cloak = shell(0.2, 0.9, cw.media.pendry { omega = 3, gamma = 0.1 })
    local cut = solve { cloak, shell(0.4, 0.5, dense) }
    for _, r in ipairs { 0.3, 0.7 } do
      local _, _, Dz = cut:sample("D", r, 0, 0)
      local _, _, Ez = cut:sample("E", r, 0, 0)
      assert.near(0.9 / (0.9 - 0.2), Dz.re / Ez.re, 1e-9)
    end
  end)

  it("is stepped in time as the same layers", function()
    local function field(geometry)
      local signal = cw.signals.gaussian { omega = 5, delay = 3, width = 0.3 }
      local incident = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = signal }
      local sim <close> = cw.simulation { radius = 1, duration = 3.2, geometry = geometry, incident = incident }
      sim:advance(3.2)
      return select(3, sim:sample("E", 0.4, 0.1, 0))
    end
    local core = sphere(0.3, nil, cw.media.pec)
    assert.equal(field { core, shell(0.3, 0.6, glass) }, field { sphere(0.6), core })
  end)
end)

describe("an impossible geometry", function()
  it("names both parts whose surfaces cross", function()
    fails({ "sphere of radius 1 about (0, 0, 0)", "sphere of radius 0.5 about (1.4, 0, 0)", "overlap by 0.1" },
      solve, { sphere(0.5, { 1.4, 0, 0 }), sphere(1) })
    fails({ "shell from r = 0.5 to 1", "radius 0.2 about (0, 0.35, 0)", "overlap by 0.05" },
      solve, { shell(0.5, 1, glass), sphere(0.2, { 0, 0.35, 0 }) })
    fails({ "overlap" }, solve, { shell(0.2, 1, glass), sphere(0.5, { 0.1, 0, 0 }) })
    fails({ "overlap", "remove one" }, solve, { sphere(1, { 1, 0, 0 }), sphere(1, { 1, 0, 0 }) })
  end)

  it("names a guest and a host that cannot hold it", function()
    local bead = sphere(0.1, { 0.6, 0, 0 })
    local graded = cw.medium { index = function(r) return 2 - r end }
    fails({ "radius 0.1 about (0.6, 0, 0)", "sphere of radius 1", "graded" }, solve, { sphere(1, nil, graded), bead })
    fails({ "perfect conductor" }, solve, { sphere(1, nil, cw.media.pec), bead })
    fails({ "anisotropic" }, solve, { sphere(1, nil, cw.medium { eps = { radial = 2, tangential = 3 } }), bead })
  end)

  it("names a source on a surface", function()
    local coated = { sphere(1, { 0, 3, 0 }), sphere(0.5, { 0, 3, 0 }, dense) }
    local parts = { sphere(1), sphere(0.25, { 0.5, 0, 0 }, dense), coated }
    for position, words in pairs {
      [{ 0.75, 0, 0 }] = "radius 0.25 about (0.5, 0, 0)",
      [{ 0, 0.6, 0.8 }] = "radius 1 about (0, 0, 0)",
      [{ 0, 3, 0.5 }] = "radius 0.5 about (0, 3, 0)",
    } do
      local dipole = cw.waves.dipole { position = position, moment = { 0, 0, 1 } }
      fails({ "the dipole at", "lies on", words }, solve, parts, dipole)
    end
  end)

  it("is refused at once past a limit", function()
    fails({ "limit of 299", "radius 200" }, solve, { sphere(200), sphere(1, { 300, 0, 0 }) })
    fails({ "limit of 1e+09 radii" }, solve, { sphere(1), sphere(1, { 1e10, 0, 0 }) })
    local many = {}
    for i = 1, 1000 do
      many[i] = sphere(30, { 70 * i, 0, 0 })
    end
    fails({ "GB", "'lmax'" }, solve, many)
  end)
end)

describe("cw.spheres", function()
  local function read(text, keys)
    keys = keys or {}
    keys.path, keys.medium = support.write(support.folder() .. "/list.txt", text), glass
    local rows = {}
    for i, each in ipairs(cw.spheres(keys)) do
      rows[i] = { each.center[1], each.center[2], each.center[3], each.outer }
    end
    return rows
  end

  it("reads a table in its usual forms", function()
    for _, text in ipairs {
      "1.5 2 3 0.5\n-4 5 6 1\n",
      "# a cluster\r\nx,y,z,radius\r\n1.5,2,3,0.5\r\n-4,5,6,1",
      "x;y;z;r\n1,5;2;3;0,5\n-4;5;6;1\n",
      "radius [nm]\tx [nm]\ty [nm]\tz [nm]\n0.5\t1.5\t2\t3\n1\t-4\t5\t6\n",
      ",x,y,z,r\n0,1.5,2,3,0.5\n1,-4,5,6,1\n",
      "1 1.5 2 3 0.5\n2 -4 5 6 1\n",
      "x y z diameter\n1.5 2 3 1\n-4 5 6 2\n",
    } do
      assert.same({ { 1.5, 2, 3, 0.5 }, { -4, 5, 6, 1 } }, read(text))
    end
    assert.same({ { 4, 6, 8, 2 } }, read("1 2 3 4 1.5 0\n", { columns = { 2, 3, 4, 1 }, scale = 2 }))
  end)

  it("names the line that is damaged", function()
    fails({ "line 2", "radius is missing" }, read, "0 0 0 1\n3 0 0\n6 0 0 1\n")
    fails({ "line 3", "NaN" }, read, "x y z r\n0 0 0 1\n3 NaN 0 1\n6 0 0 1\n")
    fails({ "line 2", "above 0" }, read, "0 0 0 1\n3 0 0 -1\n")
    fails({ "line 3", "line 1", "overlap by 0.1" }, read, "0 0 0 1\n9 0 0 1\n0 1.9 0 1\n")
    fails({ "line 2", "repeats" }, read, "0 0 0 1\n0 0 0 1\n")
    fails({ "line 1", "four columns" }, read, "0 0 1\n3 0 1\n")
    fails({ "6 columns", "columns = {" }, read, "0 0 0 1 1.5 0\n3 0 0 1 1.5 0\n")
    fails({ "headings" }, read, "size x y z\n1 0 0 1\n1 5 0 1\n")
    fails({ "no rows" }, read, "# nothing\n")
  end)
end)
