-- The command among other programs and under their limits.
local support = require "support"

describe("the command", function()
  it("prints a scene's own warnings, with their line", function()
    local outcome = support.run_scene('\nwarn("too ", "thin") warn "@off" warn "no" warn "@on" warn "100%"', "--quiet")
    assert.equal("warning: scene.lua:2: too thin\nwarning: scene.lua:2: 100%\n", outcome.stderr)
  end)

  if not support.sanitized then
    it("ends with a message where the address space is too small for its linear algebra", function()
      local folder = support.folder()
      support.write(folder .. "/scene.lua", support.SMALL_SCENE .. "sim:run()")
      local outcome = support.script('ulimit -v 150000; ulimit -t 10; exec "$cloakwave" run scene.lua', folder)
      assert.equal(1, outcome.status)
      assert.matches("out of memory", outcome.stderr)
    end)
  end

  it("starts no more threads than OpenBLAS has buffers for", function()
    local outcome = support.run_scene(support.SMALL_SCENE .. "sim:run() print(sim:info().threads)", "--threads=256",
      "--quiet")
    assert.same({ "64\n", "" }, { outcome.stdout, outcome.stderr })
  end)

  it("writes a list in valid XML for files with a Latin-1 name, and warns", function()
    local outcome, folder = support.run_scene(support.SMALL_SCENE
      .. 'sim:run { cw.at({ 4, 5 }, cw.output.grid { field = "Ez", size = 4, path = "caf\\xE9-%d.vti" }) }')
    assert.matches("scene.lua:2: cw.output.grid: 'path' is not printable UTF%-8", outcome.stderr)
    assert.equal("2", support.output { "/usr/bin/python3", "-c",
      "import sys, xml.etree.ElementTree as xml; print(len(xml.parse(sys.argv[1]).getroot()[0]))",
      folder .. "/caf\xE9.pvd" })
  end)
end)
