-- Building and installing outside the checkout: from the tarball with make, and from a git URL with LuaRocks.
local cw = require "cloakwave"
local support = require "support"

local NAME = "cloakwave-" .. cw.version
local QUICK = "CFLAGS=-O0"

local HOST = [[
#include <cloakwave.h>

int main(void) {
    cw_simulation *simulation;
    cw_error error;
    return cw_simulation_new(&(cw_scene){.radius = -1}, &simulation, &error) != CW_INVALID;
}
]]

---Runs a scene that renders one frame, with no environment variables but those given.
---@param ... string variables, then the program and its arguments before the scene
local function assert_renders(...)
  local where, words = { folder = support.folder() }, { "env", "-i", ... }
  words[#words + 1] = support.write(where.folder .. "/scene.lua",
    support.SMALL_SCENE .. 'sim:run { cw.at(5, cw.output.frames { field = "Ez", size = 64, path = "%d.png" }) }')
  support.output(words, where)
  assert.matches("^OK", support.output({ "pngcheck", "0.png" }, where))
end

---@param prefix string
local function assert_runs_from(prefix)
  assert_renders(prefix .. "/bin/cloakwave", "run")
  assert_renders(("LUA_PATH=%s/share/lua/5.4/?.lua;%s/share/lua/5.4/?/init.lua"):format(prefix, prefix),
    ("LUA_CPATH=%s/lib/lua/5.4/?.so"):format(prefix), support.output { "sh", "-c", "command -v lua5.4" })
end

---@return string folder of the sources, unpacked from a new tarball
local function unpack_tarball()
  local folder = support.folder()
  support.output { "make", "dist", "BUILD=" .. folder }
  support.output({ "tar", "-xzf", NAME .. ".tar.gz" }, { folder = folder })
  return folder .. "/" .. NAME
end

describe("make install, from the tarball", function()
  -- Where `make lint` has brought clang, this also shows that it builds the project.
  local compiler = support.execute({ "sh", ".make/packages", "check", "lint" }).status == 0 and "clang" or support.cc
  local stage, prefix, source

  ---@param target string
  local function make(target)
    support.output({ "make", "-s", target, "CC=" .. compiler, QUICK, "PREFIX=/opt/cw", "DESTDIR=" .. stage }, source)
  end

  setup(function()
    source, stage = { folder = unpack_tarball() }, support.folder() .. "/a stage"
    prefix = stage .. "/opt/cw"
    make "install"
  end)

  it("installs a command and a module that render, the scenes and the man page", function()
    assert_runs_from(prefix)
    assert.same(support.files "scenes", support.files(prefix .. "/share/cloakwave/scenes"))
    assert.is_true(support.exists(prefix .. "/share/man/man1/cloakwave.1"))
  end)

  it("links a C host without Lua, shared and static, through pkg-config", function()
    local folder = support.folder()
    support.write(folder .. "/host.c", HOST)
    support.output({ "sh", "-ec", [[
      ln -s "$1" prefix
      flags() {
        PKG_CONFIG_PATH=prefix/lib/pkgconfig pkg-config "$@" --cflags --libs cloakwave | sed 's,/opt/cw,prefix,g'
      }
      $0 host.c $(flags) -o shared && LD_LIBRARY_PATH=prefix/lib ./shared || exit
      $0 host.c $(flags --static | sed 's/-lcloakwave/-l:libcloakwave.a/') -o static && ./static || exit
      ! flags --static | grep lua]], compiler, prefix }, { folder = folder })
  end)

  it("gives editors an index of every public name, each with its annotated source", function()
    local root = prefix .. "/share/lua/5.4/"
    local index = assert(loadfile(root .. "cloakwave/meta.lua", "t", {
      require = function(module) return support.read(root .. module:gsub("%.", "/") .. ".lua") end,
    }))()
    local function compare(api, indexed, path)
      for name, value in pairs(api) do
        assert(indexed[name], path .. name .. " is not in the index")
        if type(indexed[name]) == "table" then
          compare(value, indexed[name], path .. name .. ".")
        elseif type(value) == "function" then
          local is_alias = indexed[name]:find "\nreturn %(?require"
          assert(is_alias or indexed[name]:find "%-%-%-@", path .. name .. " has no annotations")
        end
      end
    end
    compare(cw, index, "cw.")
  end)

  it("is undone by make uninstall", function()
    make "uninstall"
    assert.same({}, support.files(stage))
  end)
end)

describe("the rockspec, from a git URL", function()
  it("installs a command and a module that render", function()
    local origin, work = { folder = unpack_tarball() }, support.folder()
    local commit = "git init -q; git add -A; git -c user.name=test -c user.email= -c commit.gpgsign=no commit -qm test"
    support.output({ "sh", "-ec", commit }, origin)
    support.output { "git", "clone", "-q", "file://" .. origin.folder, work .. "/clone" }
    support.output({ "luarocks", "--lua-version=5.4", "--tree=" .. work .. "/tree", "make", "--deps-mode=none",
      ("lua/%s-1.rockspec"):format(NAME), QUICK }, { folder = work .. "/clone" })
    support.output { "rm", "-rf", work .. "/clone" }
    assert_runs_from(work .. "/tree")
  end)
end)
