-- cw.params, as a host sets it through cw.configure.
local cw = require "cloakwave"

describe("cw.params", function()
  after_each(function() cw.configure { set = false } end)

  it("returns the defaults in a table of its own", function()
    local defaults = { omega = 40, name = "a", bare = false }
    assert.same(defaults, cw.params(defaults))
    assert.are_not.equal(defaults, cw.params(defaults))
  end)

  it("types each value as its default", function()
    cw.configure { set = { a = "38.5", b = "3", c = "007", d = "true", e = "no", f = "1, 2.5", g = "", h = "1e3" } }
    local p = cw.params { a = 40, b = 0.5, c = "", d = false, e = true, f = { 1 }, g = { "x" }, h = 1 }
    assert.same({ a = 38.5, b = 3, c = "007", d = true, e = false, f = { 1, 2.5 }, g = {}, h = 1000 }, p)
    assert.equal("float", math.type(p.b))
    assert.equal("integer", math.type(p.h))
  end)

  it("takes a host's values as they are", function()
    cw.configure { set = { omega = 12, bare = false } }
    assert.same({ omega = 12, bare = false }, cw.params { omega = 40, bare = true })
  end)

  it("refuses a value of another type", function()
    for _, case in ipairs { { "fast", 1 }, { "1e999", 1 }, { "maybe", true }, { "1,x", { 1 } }, { 2, "" } } do
      cw.configure { set = { p = case[1] } }
      assert.error_matches(function() cw.params { p = case[2] } end, "cw.params: 'p' must be")
    end
  end)

  it("refuses defaults that the command line could not replace", function()
    assert.error_matches(function() cw.params { f = print } end, "'f' must be a number, text")
    assert.error_matches(function() cw.params { 1 } end, "a value has no name")
    assert.error_matches(function() cw.params(1) end, "takes one table")
  end)
end)
