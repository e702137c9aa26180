-- What the libraries export and depend on.
local support = require "support"

describe("the libraries", function()
  it("export only cw_ names and luaopen_cloakwave", function()
    local tables = { ["libcloakwave.so"] = "-D", ["cloakwave.so"] = "-D", ["libcloakwave.a"] = "-g" }
    for file, flag in pairs(tables) do
      local symbols = support.output { "nm", flag, "--defined-only", support.build .. "/" .. file }
      assert.matches(" T luaopen_cloakwave%f[%W]", symbols)
      for name in symbols:gmatch "%x+ %a (%S+)" do
        local sanitizers = support.sanitized and name:find "^__odr_asan"
        assert(name:find "^cw_" or name == "luaopen_cloakwave" or sanitizers, file .. " exports " .. name)
      end
    end
  end)

  it("export every function of cloakwave.h", function()
    local symbols = support.output { "nm", "-D", "--defined-only", support.build .. "/libcloakwave.so" } .. "\n"
    for name in support.read("src/include/cloakwave.h"):gmatch "\nCW_API [^(]-([%w_]+)%(" do
      assert(symbols:find(" T " .. name .. "\n", 1, true), name)
    end
  end)

  it("have a soname, stay loaded, and leave Lua to a module's host", function()
    local library = support.output { "readelf", "-d", support.build .. "/libcloakwave.so" }
    local module = support.output { "readelf", "-d", support.build .. "/cloakwave.so" }
    assert.matches("%[libcloakwave%.so%.%d+%]", library)
    assert.matches("NODELETE", library)
    assert.matches("NODELETE", module)
    assert.not_matches("liblua", module)
  end)
end)
