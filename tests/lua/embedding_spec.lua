-- Hosts: the examples of the manual, the header in C++, stock Lua, and a locale with decimal commas.
local support = require "support"

local EXAMPLES = support.root .. "/docs/examples/"
local LUA_PACKAGE = os.getenv "LUA_PACKAGE" or "lua5.4"

---Builds a program, in a new folder, against the shared library.
---@param compiler string with its flags
---@param source string
---@param packages? string more names for pkg-config
---@return string program
---@return string folder
local function build(compiler, source, packages)
  local folder = support.folder()
  local line = '%s %s -Wall -Wextra -Wpedantic -Werror -I"$1/src/include" "$2" '
    .. '-L"$3" -Wl,-rpath,"$3" -lcloakwave %s -o host'
  local more = packages and ("$(pkg-config --cflags --libs %s)"):format(packages) or ""
  support.output({ "sh", "-c", line:format(compiler, support.cflags, more), "sh", support.root, source, support.build },
    { folder = folder })
  return folder .. "/host", folder
end

---A threaded run, whose simulation and output are still open when the state is closed.
local THREADED = 'require("cloakwave").configure { threads = 3 }; ' .. support.SMALL_SCENE .. [[
  sim:run { cw.every(2, cw.output.frames { field = "Ez", size = 32, path = "%d.png" }) }
  kept = sim
  print "done"
]]

describe("the example hosts", function()
  it("sample and render without Lua", function()
    local host, folder = build(support.cc .. " -std=c11", EXAMPLES .. "plain.c")
    local Ez = tonumber(support.output({ host }, { folder = folder }):match "^Ez = (%S+) at t = 4.5$")
    local cw = require "cloakwave"
    local sim <close> = cw.simulation {
      radius = 1,
      duration = 4.5,
      geometry = { cw.shell { inner = 0.15, outer = 0.35, medium = cw.media.pendry { omega = 40, gamma = 0.001 } } },
      incident = cw.waves.plane {
        direction = { 1, 0, 0 },
        polarization = { 0, 0, 1 },
        signal = cw.signals.gaussian { omega = 40, delay = 4, width = 0.5 },
      },
    }
    sim:advance(4.5)
    assert.near(select(3, sim:sample("E", 0.6, 0, 0)), Ez, 1e-6)
    assert.matches("^OK", support.output({ "pngcheck", "cloak.png" }, { folder = folder }))
  end)

  it("solve at one frequency without Lua", function()
    local host, folder = build(support.cc .. " -std=c11", EXAMPLES .. "solve.c")
    local area, re, im = support.output({ host }, { folder = folder }):match "^extinction (%S+) .* = (.-)([-+][%d.]+)i$"
    local cw = require "cloakwave"
    local mie = cw.mie {
      omega = 2 * math.pi / 633,
      background = cw.medium { index = 1.33 },
      geometry = cw.sphere { radius = 50, medium = cw.medium { eps = { re = -11.7, im = 1.26 } } },
      polarization = { 0, 1, 0 },
    }
    assert.near(1, area / mie:cross_sections().extinction, 1e-5)
    assert.near(0, (select(2, mie:sample("E", 0, 51, 0)) - cw.complex(re + 0, im + 0)):abs(), 1e-4)
    assert.matches("^OK", support.output({ "pngcheck", "gold.png" }, { folder = folder }))
  end)

  it("run a scene with no Lua file of the package, and close its state", function()
    local host, folder = build(support.cc .. " -std=c11", EXAMPLES .. "run_scene.c", LUA_PACKAGE)
    local function run(scene)
      support.write(folder .. "/scene.lua", scene)
      return support.execute({ host, "scene.lua" }, { folder = folder, env = { LUA_PATH = "", LUA_CPATH = "" } })
    end
    assert.same({ status = 0, stdout = "done\n", stderr = "" }, run(THREADED))
    assert.is_true(support.exists(folder .. "/4.png"))

    local warned = run(support.SMALL_SCENE:gsub("radius = 1,", "%0 lmax = 1,"))
    assert.equal(0, warned.status)
    assert.matches("^the scene warns: scene.lua:1: ", warned.stderr)

    local failed = run(support.SMALL_SCENE .. "sim:advance(9)")
    assert.equal(1, failed.status)
    assert.matches("^scene.lua:2: cannot advance", failed.stderr)
  end)
end)

describe("cloakwave.h", function()
  it("serves C++", function()
    local source = support.write(support.folder() .. "/host.cpp", [[
      #include <cloakwave.h>
      #include <lua.hpp>
      #include <memory>

      int main() {
          const lua_CFunction open = luaopen_cloakwave;
          cw_scene scene{};
          scene.radius = scene.duration = 1;
          scene.observer.warn = [](void *, const char *) {};
          cw_simulation *made;
          if (cw_simulation_new(&scene, &made, nullptr) != CW_OK) return 1;
          std::unique_ptr<cw_simulation, void (*)(cw_simulation *)> simulation(made, cw_simulation_free);
          cw_picture picture{};
          picture.field = "Ez";
          picture.size = 16;
          return open == nullptr || cw_simulation_render(made, &picture, "empty.png", nullptr) != CW_OK;
      }
    ]])
    local compiler = support.cc:find "clang" and "clang++" or "c++"
    local host, folder = build(compiler .. " -std=c++11 -Wno-address", source, LUA_PACKAGE)
    support.output({ host }, { folder = folder })
    assert.is_true(support.exists(folder .. "/empty.png"))
  end)
end)

---Runs a scene in stock Lua, in a new folder.
---@param scene string
---@param env? table<string, string>
---@return support.Outcome
---@return string folder
local function run_in_stock_lua(scene, env)
  local folder, path = support.folder(), support.write(support.folder() .. "/scene.lua", scene)
  env = env or {}
  env.LUA_CPATH = support.build .. "/?.so"
  return support.execute({ support.lua, path }, { folder = folder, env = env }), folder
end

describe("stock Lua", function()
  it("closes its state while OpenMP's threads still spin", function()
    for _, ending in ipairs { "", "os.exit(true, true)" } do
      local outcome = run_in_stock_lua(THREADED .. ending, { GOMP_SPINCOUNT = "300000" })
      assert.same({ 0, "done\n" }, { outcome.status, outcome.stdout })
    end
  end)

  it("gains no global variable", function()
    local outcome = run_in_stock_lua([[
      setmetatable(_G, { __newindex = function(_, name) error("a new global: " .. name) end })
      local function load_all(space) for _, member in pairs(space) do
        if type(member) == "table" and not getmetatable(member).__name then load_all(member) end
      end end
      load_all(require "cloakwave")
    ]] .. THREADED:gsub("kept = sim", ""))
    assert.same({ status = 0, stdout = "done\n", stderr = "" }, outcome)
  end)
end)

describe("a locale with decimal commas", function()
  local SCENE = [[
    local cw = require "cloakwave"
    assert(os.setlocale "")
    cw.configure { set = { scale = "1.5" } }
    local p = cw.params { scale = 0.5 }
    local file = assert(io.open("trace.csv", "w"))
    for i = 0, 80 do
      local value = math.floor(1e6 * math.cos(0.4 * i) * math.exp(-((i - 40) / 10) ^ 2))
      file:write(("%d.%d,%de-6\n"):format(i // 10, i % 10, value))
    end
    file:close()
    local sim = cw.simulation {
      radius = 0.5 * p.scale, duration = 4.5, tolerance = 1e-3,
      incident = cw.waves.plane {
        direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = cw.signals.from_file { path = "trace.csv" },
      },
    }
    local figure = cw.figure { path = "figure.png", field = "Ez", size = 80 }
    sim:run {
      cw.every(2.25, cw.output.frames { field = "Ez", size = 120, path = "%d.png" }),
      cw.every(2.25, cw.output.probe { points = { 0.25, 0, 0 }, path = "probe.csv" }),
      cw.every(2.25, cw.output.grid { field = "Ez", size = 3, path = "grid%d.vti" }),
      cw.at(4.25, cw.output.grid { field = "Ez", size = 3, path = "grid.npy" }),
      cw.at(4.25, cw.output.grid { field = "Ez", size = 3, path = "grid.h5" }),
      cw.at(4.25, cw.output.movie { field = "Ez", size = 16, bare = true, fps = 12.5, path = "movie.gif" }),
      cw.at(4.25, figure:panel {}),
    }
    figure:save()
    cw.plot { path = "plot.png", width = 300, height = 200, series = { { x = { 0.1, 0.2 }, y = { 1.5e-7, 2.5e-7 } } } }
    local negative = cw.sphere { radius = 0.5, medium = cw.medium { eps = -2.5 } }
    for _, mistake in ipairs {
      function() sim:sample("E", 0.5, 1.5, 0) end,
      function() sim:sample("E", { 0.5, 1.5 }) end,
      function() cw.shell { inner = 0.5, outer = 0.25, medium = cw.media.pec } end,
      function() cw.simulation { radius = 1, duration = 1, tolerance = 0.5 } end,
      function() cw.simulation { radius = 1, duration = 1, geometry = negative } end,
    } do
      print((select(2, pcall(mistake)):gsub("^.-:%d+: ", "")))
    end
    io.stderr:write(("%.1f"):format(0.5))
  ]]

  it("changes no file and no message, and stays in force", function()
    local locales = support.folder()
    support.output { "localedef", "-i", "de_DE", "-f", "ISO-8859-1", locales .. "/de_DE" }
    local plain, plain_folder = run_in_stock_lua(SCENE, { LC_ALL = "C" })
    -- glibc's newlocale leaks its copy of LOCPATH, and a library that HDF5 loads calls it.
    local known = support.write(locales .. "/leaks", "leak:__argz_add_sep\n")
    local german, german_folder = run_in_stock_lua(SCENE, {
      LC_ALL = "de_DE",
      LOCPATH = locales,
      LSAN_OPTIONS = "print_suppressions=0:suppressions=" .. known,
    })
    assert.same({ 0, "0.5", 0, "0,5" }, { plain.status, plain.stderr, german.status, german.stderr })
    assert.equal(plain.stdout, german.stdout)
    assert.equal(14, #support.files(plain_folder))
    for _, name in ipairs(support.files(plain_folder)) do
      assert(support.read(plain_folder .. "/" .. name) == support.read(german_folder .. "/" .. name), name)
    end
  end)
end)
