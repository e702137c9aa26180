-- Probes and grids, read back by NumPy, h5py and VTK.
local cw = require "cloakwave"
local support = require "support"

local SCENE = [[
local cw = require "cloakwave"
local sim = cw.simulation {
  radius = 1,
  duration = 4,
  geometry = { cw.sphere { radius = 0.4, medium = cw.medium { index = 1.5 } } },
  incident = cw.waves.plane {
    direction = { 1, 2, 2 },
    polarization = { 2, -1, 0 },
    signal = cw.signals.gaussian { omega = 6, delay = 3, width = 0.3 },
  },
}
]]

local function simulation(time)
  local sim = load(SCENE .. "return sim")()
  sim:advance(time or 0)
  return sim
end

local function read(folder, ...)
  local words = { "/usr/bin/python3", support.root .. "/tests/lua/read_data.py", ... }
  return table.unpack(load("return " .. support.output(words, { folder = folder, env = { LD_PRELOAD = "" } }))())
end

-- Nested lists of numbers; the reader gives NaN as "nan".
local function assert_close(expected, actual, bound)
  if type(expected) == "table" then
    assert.equal(#expected, #actual)
    for i, item in ipairs(expected) do
      assert_close(item, actual[i], bound)
    end
  elseif expected ~= expected then
    assert.equal("nan", actual)
  else
    assert.near(expected, actual, bound or 0)
  end
end

describe("data outputs", function()
  local folder, warnings

  before_each(function()
    folder, warnings = support.folder(), support.listen()
    cw.configure { out = folder }
  end)

  after_each(function() cw.configure { out = false, on_warning = false } end)

  it("write probes as CSV, and go on in later runs and direct calls", function()
    local sim, points, rows = simulation(), { { 0.1, 0.2, 0.1 }, { 0, 0, -1 } }, {}
    local probe = cw.output.probe { points = points, fields = { "H", "|E|", "Sz", "energy" }, path = "a/probe.csv" }
    local function expect(s)
      for i, point in ipairs(points) do
        local x, y, z = table.unpack(point)
        local ex, ey, ez = s:sample("E", x, y, z)
        local hx, hy, hz = s:sample("H", x, y, z)
        local square = ex ^ 2 + ey ^ 2 + ez ^ 2
        local energy = ((i == 1 and 2.25 or 1) * square + hx ^ 2 + hy ^ 2 + hz ^ 2) / 2
        rows[#rows + 1] = { s.time, x, y, z, hx, hy, hz, math.sqrt(square), ex * hy - ey * hx, energy }
      end
    end
    sim:run { cw.at({ 2.5, 3 }, probe), cw.at({ 2.5, 3 }, expect) }
    probe(sim)
    expect(sim)
    local csv = read(folder, "a/probe.csv")
    assert.same({ "t", "x", "y", "z", "Hx", "Hy", "Hz", "|E|", "Sz", "energy" }, csv.columns)
    assert_close(rows, csv.rows, 1e-14)
    assert.same({ "a/probe.csv" }, support.files(folder))
  end)

  it("write planes and volumes for NumPy", function()
    local sim = simulation(3)
    cw.output.grid { field = "Dz", plane = "yz", part = "scattered", size = 9, path = "plane.npy" }(sim)
    cw.output.grid { field = "S", volume = true, size = 5, precision = "single", path = "cube-%02d.npy" }(sim)
    local plane, cube = read(folder, "plane.npy", "cube-00.npy")
    assert.same({ "float64", "float32" }, { plane.type, cube.type })
    assert_close(sim:slice { field = "Dz", plane = "yz", part = "scattered", size = 9 }.values, plane.values)
    assert_close(sim:slice { field = "S", volume = true, size = 5 }.values, cube.values, 2e-7)
  end)

  it("write the complex fields of solutions, on grids of any shape", function()
    local geometry = { cw.sphere { center = { 0.1, 0, 0 }, radius = 0.4, medium = cw.medium { index = 1.5 } } }
    local wave = cw.waves.plane { direction = { 1, 2, 2 }, polarization = { 2, -1, 0 } }
    local function grid(path, precision)
      return cw.output.grid { field = "H", volume = true, size = { 4, 3, 2 }, extent = 0.6, path = path,
        precision = precision }
    end
    local stack, rows, solution = grid "all.h5", {}, nil
    local probe = cw.output.probe { points = { 0.2, 0.1, 0 }, fields = { "Ey", "|E|", "Sz" }, path = "probe.csv" }
    for i, omega in ipairs { 3, 5 } do
      solution = cw.solve { omega = omega, geometry = geometry, incident = wave }
      stack(solution)
      probe(solution)
      local ex, ey, ez = solution:sample("E", 0.2, 0.1, 0)
      local hx, hy = solution:sample("H", 0.2, 0.1, 0)
      rows[i] = { omega, 0.2, 0.1, 0, ey.re, ey.im, math.sqrt(ex:abs() ^ 2 + ey:abs() ^ 2 + ez:abs() ^ 2),
        (ex * hy:conj() - ey * hx:conj()).re / 2 }
    end
    cw.output.frames { field = "Ez", size = 8, phase = 1, path = "frame.png" }(solution)
    grid "H.npy"(solution)
    grid("single.h5", "single")(solution)
    grid "H.vti"(solution)
    local box, re, im = { {}, {} }, {}, {}
    for n = 0, 23 do
      local i, j, k, parts = n % 4 + 1, n // 4 % 3 + 1, n // 12 + 1, {}
      re[n + 1], im[n + 1] = {}, {}
      for axis, value in ipairs { solution:sample("H", 0.3 * (i - 2.5), 0.3 * (j - 2), 0.3 * (k - 1.5)) } do
        parts[axis], re[n + 1][axis], im[n + 1][axis] = { value.re, value.im }, value.re, value.im
      end
      box[k][j] = box[k][j] or {}
      box[k][j][i] = parts
    end
    local csv, npy, h5, single, vti = read(folder, "probe.csv", "H.npy", "all.h5", "single.h5", "H.vti")
    assert.same({ "omega", "x", "y", "z", "Ey_re", "Ey_im", "|E|", "Sz" }, csv.columns)
    assert.same({ "complex128", "complex128", "complex64", { 3, 5 } }, { npy.type, h5.type, single.type, h5.omega })
    assert_close({ rows, box, box, box, re, im, { 0.45, 0.3, 0.15 } },
      { csv.rows, npy.values, h5.H[2], single.H[1], vti.arrays.H_re, vti.arrays.H_im, vti.points[24] }, 1e-6)
    assert.error_matches(function() probe(simulation()) end, "cannot hold both simulations and solutions")
    assert.error_matches(function() stack(simulation()) end, "cannot hold both simulations and solutions")
  end)

  it("stack times in HDF5, with coordinates and the scene's parameters", function()
    local params = [[require("cloakwave").params {
      omega = 1.5, layers = 3, label = "é", lossy = true, band = { 1, 2.5 },
    } ]]
    local outcome, place = support.run_scene(params .. SCENE .. [[
      local cube = cw.output.grid { field = "E", volume = true, size = 3, path = "cube.h5" }
      sim:run {
        cw.at({ 2.5, 3 }, cube),
        cw.at({ 3 }, cw.output.grid { field = "|H|", plane = "xz", size = 4, precision = "single", path = "%d.h5" }),
      }
      cube(sim)
    ]], "--set", "omega=2.25")
    assert.equal(0, outcome.status, outcome.stderr)
    local cube, plane = read(place, "cube.h5", "0.h5")
    local sim = simulation()
    assert.same({ 2.5, 3, 4 }, cube.t)
    assert.same({ omega = 2.25, layers = 3, label = "é", lossy = "true", band = { 1, 2.5 } }, cube.params)
    for i, time in ipairs(cube.t) do
      sim:advance(time)
      local slice = sim:slice { field = "E", volume = true, size = 3 }
      assert_close({ slice.values, slice.x, slice.y, slice.z }, { cube.E[i], cube.x, cube.y, cube.z }, 1e-12)
    end
    local slice = simulation(3):slice { field = "|H|", plane = "xz", size = 4 }
    assert_close({ { slice.values }, slice.x, slice.z, { 3 } }, { plane["|H|"], plane.x, plane.z, plane.t }, 2e-7)
    assert.same({ "float32", "total", { 0, 0, 1 } }, { plane.type, plane.attributes.part, plane.attributes.v })
    assert.is_true(#support.read(place .. "/cube.h5") < 50000)
  end)

  it("place VTK images in space, and list them for ParaView", function()
    local sim, tilted = simulation(), { origin = { 0.1, 0, 0.2 }, u = { 1, 1, 0 }, v = { -1, 1, 1 } }
    local view = { field = "Hy", plane = tilted, center = { 0.1, -0.2 }, extent = 0.4, size = 4 }
    view.path = 'v/a&"b-%02d.vti'
    sim:run {
      cw.at({ 2.5, 3 }, cw.output.grid(view)),
      cw.at({ 3 }, cw.output.grid { field = "E", volume = true, extent = 0.5, size = 3, path = "v/%d.vti" }),
    }
    local plane, cube, series, other = read(folder, 'v/a&"b-01.vti', "v/0.vti", 'v/a&"b.pvd', "v/series.pvd")
    assert.same({ { 2.5, 'a&"b-00.vti' }, { 3, 'a&"b-01.vti' } }, series)
    assert.same({ { 3, "0.vti" } }, other)
    assert.same({ "Hy", 3, 16, 27 }, { plane.name, plane.time, #plane.points, #cube.points })
    sim = simulation(3)
    for i, point in ipairs(plane.points) do
      assert.near(select(2, sim:sample("H", table.unpack(point))), plane.values[i], 1e-6)
    end
    for i, point in ipairs(cube.points) do
      assert_close({ sim:sample("E", table.unpack(point)) }, cube.values[i], 1e-6)
    end
  end)

  local ALL_OUTPUTS = SCENE .. [[
    local hooks = {
      cw.every(1, cw.output.probe { points = { 0, 0, 0 }, path = "p.csv" }),
      cw.every(1, cw.output.grid { field = "Ez", size = 2, path = "e.h5" }),
      cw.every(1, cw.output.grid { field = "Ez", size = 2, path = "e%d.vti" }),
    }
  ]]

  for cause, action in pairs {
    ["an error"] = [[error "trouble"]],
    ["Ctrl-C"] = [[io.popen("kill -INT $PPID"):close()]],
  } do
    it("close their files after " .. cause, function()
      local outcome, place = support.run_scene(ALL_OUTPUTS .. ([[
        table.insert(hooks, cw.at({ 1.5 }, function() %s end))
        sim:run(hooks)
      ]]):format(action))
      assert.not_equal(0, outcome.status)
      assert.same({ "e.h5", "e.pvd", "e0.vti", "e1.vti", "p.csv", "scene.lua" }, support.files(place))
      local csv, h5, series = read(place, "p.csv", "e.h5", "e.pvd")
      assert.same({ 2, { 0, 1 }, 2, 2 }, { #csv.rows, h5.t, #h5.Ez, #series })
    end)
  end

  it("name the file that the disk cannot hold, and keep the finished times", function()
    local function run_with_little_room(hook)
      local place = support.folder()
      support.write(place .. "/scene.lua", SCENE .. "sim:run { " .. hook .. " }")
      local script = [[trap "" XFSZ; ulimit -f 1200; exec "$0" run scene.lua]]
      local outcome = support.execute({ "sh", "-c", script, support.command }, { folder = place })
      assert.equal(1, outcome.status)
      assert.not_matches("HDF5", outcome.stderr)
      return outcome.stderr, place
    end
    local message, place = run_with_little_room [[
      cw.every(0.1, cw.output.grid { field = "Ez", volume = true, size = 20, path = "e.h5" })]]
    assert.matches("cannot write 'e.h5'", message)
    local h5 = read(place, "e.h5")
    assert.is_true(#h5.t > 1 and #h5.t == #h5.Ez)
    message, place = run_with_little_room [[
      cw.every(0.001, cw.output.probe {
        points = { { 0, 0, 0 }, { 0.5, 0, 0 } }, fields = { "E", "H" }, path = "p.csv" })]]
    assert.matches("cannot write 'p.csv'", message)
    local csv = support.read(place .. "/p.csv")
    local rows, commas = select(2, csv:gsub("\n", "")) - 1, select(2, csv:gsub(",", ""))
    assert.is_true(rows > 1000 and rows % 2 == 0 and commas == 9 * (rows + 1) and csv:sub(-1) == "\n")
    message, place = run_with_little_room [[cw.at({ 1 }, cw.output.grid { field = "E", path = "e.npy" })]]
    assert.matches("cannot write 'e.npy'", message)
    assert.same({ "scene.lua" }, support.files(place))
  end)

  it("refuse a field that single precision cannot hold", function()
    local sim = require("pictures").simulation { amplitude = 1e25 }
    sim:advance(2.5)
    local grid = cw.output.grid { field = "energy", size = 4, precision = "single", path = "e.npy" }
    assert.error_matches(function() grid(sim) end, "beyond single precision")
    assert.same({}, support.files(folder))
  end)

  it("refuse what cannot be written before the run", function()
    support.write(folder .. "/file", "")
    local sim, grid, probe = simulation(), cw.output.grid, cw.output.probe
    for message, make in pairs {
      ["must end in .npy, .h5 or .vti"] = function() return grid { field = "E", path = "a.txt" } end,
      ["needs an integer field"] = function() return grid { field = "E", path = "a.npy" } end,
      ["limit of 64 GB"] = function() return grid { field = "E", volume = true, size = 1000, path = "a.h5" } end,
      ["cannot write '.*file/a.h5'"] = function() return grid { field = "E", path = "file/a.h5" } end,
      ["cannot write '.*file/a.csv'"] = function() return probe { points = { 0, 0, 0 }, path = "file/a.csv" } end,
      ["'points%[1%]' is at r = 2"] = function() return probe { points = { 0, 2, 0 }, path = "a.csv" } end,
      ["'points' must be one or a list"] = function() return probe { points = {}, path = "a.csv" } end,
      ["'fields%[2%]' must"] = function() return probe { points = { 0, 0, 0 }, fields = { "E", "Q" }, path = "a" } end,
    } do
      assert.error_matches(function() sim:run { cw.every(1, make()) } end, message)
    end
    assert.equal(0, sim.time)
    assert.same({ "file" }, support.files(folder))
  end)

  it("share out the same bytes among shards, and write nothing in a check", function()
    local scene = ALL_OUTPUTS .. "sim:run(hooks)"
    local _, whole = support.run_scene(scene)
    local _, parts = support.run_scene(scene, "--shard", "2/2")
    assert.equal(0, support.cloakwave({ "check", "scene.lua" }, { folder = parts }).status)
    assert.same({ "e1.vti", "e3.vti", "scene.lua" }, support.files(parts))
    support.cloakwave({ "run", "scene.lua", "--shard", "1/2" }, { folder = parts })
    assert.same(support.files(whole), support.files(parts))
    for _, name in ipairs(support.files(whole)) do
      assert.is_true(support.read(whole .. "/" .. name) == support.read(parts .. "/" .. name), name)
    end
  end)

  it("warn about the files of a longer run", function()
    support.write(folder .. "/7.npy", "")
    simulation():run { cw.at({ 1 }, cw.output.grid { field = "Ez", size = 1, path = "%d.npy" }) }
    assert.matches("7.npy", warnings[1])
    assert.same({ "0.npy", "7.npy" }, support.files(folder))
  end)
end)
