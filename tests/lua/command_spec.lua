-- The command: usage, errors, scenes as editors save them, and new, check, --preview, --shard and --result.
local cw = require "cloakwave"
local arguments = require "cloakwave.internal.cli.arguments"
local support = require "support"

local SMALL = support.SMALL_SCENE
local PARAMS = 'local p = require("cloakwave").params { omega = 40, name = "a" }\n'
local FRAMES = SMALL .. 'sim:run { cw.every(1, cw.output.frames { field = "Ez", size = 64, path = "f/%02d.png" }) }'

describe("usage", function()
  it("is wrong with status 2, a cause and nothing on standard output", function()
    for line, cause in pairs {
      [""] = "give a command",
      ["rnu x.lua"] = "did you mean 'run'",
      ["x.lua"] = "cloakwave run x.lua",
      ["run"] = "run needs SCENE.lua",
      ["run a b"] = "'b' is a second",
      ["run a --thread 2"] = "did you mean '--threads'",
      ["run a --threads 0"] = "a whole number from 1 to 256, not '0'",
      ["run a --threads 99999999999999999999"] = "a whole number from 1 to 256",
      ["run a --out"] = "--out needs DIR",
      ["run a --set omega"] = "--set needs NAME=VALUE",
      ["run a --quiet=yes"] = "takes no value",
      ["run a --shard 0/2"] = "I from 1 to N",
      ["run a --shard 3/2"] = "I from 1 to N",
      ["check a --watch"] = "check has no option '--watch'",
    } do
      local words = {}
      for word in line:gmatch "%S+" do
        words[#words + 1] = word
      end
      local outcome = support.cloakwave(words)
      assert.same({ 2, "" }, { outcome.status, outcome.stdout }, line)
      assert.matches(cause, outcome.stderr, 1, true)
    end
  end)

  it("is described, option by option, by --help, the man page and the manual", function()
    local man = support.execute({ "man", "--warnings", "-l", "docs/cloakwave.1" }, { env = { LC_ALL = "C" } })
    assert.equal("", man.stderr)
    local help = support.output { support.command, "run", "--help" }
    for _, text in ipairs { help, support.read("docs/cloakwave.1"):gsub("\\", ""), (support.read "docs/command.md") } do
      for name in pairs(arguments.OPTIONS) do
        assert.matches("--" .. name, text, 1, true)
      end
      for _, command in ipairs(arguments.COMMANDS) do
        assert.matches("cloakwave " .. command.name, text, 1, true)
      end
    end
    assert.equal("cloakwave " .. cw.version, support.output { support.command, "--version" })
  end)
end)

describe("cloakwave run", function()
  it("hands --set to cw.params", function()
    local outcome = support.run_scene(PARAMS .. "print(p.omega, p.name)", "--set", "omega=38.5", "--set=name=x=$y")
    assert.same({ 0, "38.5\tx=$y\n" }, { outcome.status, outcome.stdout })
  end)

  it("refuses an unknown or mistyped --set, before any stepping", function()
    for _, rest in ipairs { "", "os.exit(true)", SMALL .. "print 'stepping'" } do
      local outcome = support.run_scene(PARAMS .. rest, "--set", "omgea=3")
      assert.same({ 2, "" }, { outcome.status, outcome.stdout })
      assert.matches("no parameter 'omgea'; did you mean 'omega'?", outcome.stderr, 1, true)
    end
    local outcome = support.run_scene(PARAMS, "--set", "omega=high")
    assert.equal(2, outcome.status)
    assert.matches("scene.lua:1: cw.params: 'omega' must be a finite number", outcome.stderr, 1, true)
  end)

  it("fails with status 1 and the scene's line", function()
    for text, message in pairs {
      ["\nerror 'broken'"] = "scene.lua:2: broken\n$",
      ["\nerror('bare', 0)"] = "scene.lua:2: bare\n$",
      ["\nerror {}"] = "scene.lua:2: table",
      ["\nx = = 1"] = "scene.lua:2: unexpected symbol",
      ["local function f() return 1 + f() end f()"] = "stack overflow",
      ["local function f()\nerror 'deep' end\nf()"] = "scene.lua:2: deep\n  called from scene.lua:3\n$",
      ["coroutine.yield()"] = "outside a coroutine",
    } do
      local outcome = support.run_scene(text)
      assert.equal(1, outcome.status)
      assert.matches(message, outcome.stderr)
    end
    assert.matches("cannot read none.lua: No such file", support.cloakwave({ "run", "none.lua" }).stderr)
    assert.matches("cannot read /: Is a directory", support.cloakwave({ "run", "/" }).stderr)
  end)

  it("passes on the status of os.exit, after finishing the outputs", function()
    assert.equal(0, support.run_scene("os.exit(true, true)").status)
    assert.equal(1, support.run_scene("os.exit(false)").status)
    local outcome, folder = support.run_scene(SMALL .. [[
      local probe = cw.output.probe { points = { { 0, 0, 0 } }, fields = { "Ez" }, path = "p.csv" }
      sim:run { cw.every(1, probe), cw.at(2, function() os.exit(7) end) }]])
    assert.equal(7, outcome.status)
    assert.same({ "p.csv", "scene.lua" }, support.files(folder))
    assert.matches("to p.csv", outcome.stderr)
  end)

  it("fails if its output cannot be written", function()
    local folder = support.folder()
    support.write(folder .. "/scene.lua", "io.write 'result'")
    assert.equal(1, support.script('"$cloakwave" run scene.lua > /dev/full', folder).status)
  end)

  it("says in one line what it wrote under --out, unless --quiet", function()
    local outcome, folder = support.run_scene(FRAMES, "--out", "a b/c")
    assert.matches("^wrote 9 frames to a b/c/f/ in [%d.]+ s\n$", outcome.stderr)
    assert.is_true(support.exists(folder .. "/a b/c/f/08.png"))
    assert.same({ status = 0, stdout = "", stderr = "" }, (support.run_scene(FRAMES, "--quiet")))
  end)

  it("draws a progress bar with the time left on a terminal only", function()
    local outcome, folder = support.run_scene(SMALL .. [[
      sim:run { cw.every(1, function() os.execute "sleep 0.07" end), cw.at(7, function() print "hello" end) }]])
    assert.not_matches("left", outcome.stderr)
    local screen = support.script([[TERM=xterm script -qec '"$cloakwave" run scene.lua' /dev/null]], folder).stdout
    assert.matches("%[#+%.*%] +%d+%%  %d+ s left", screen)
    assert.matches("\r\27%[Khello", screen)
  end)

  it("sets the threads, and lowers the tolerance for --preview", function()
    local scene = SMALL .. "print(sim:info().threads, sim:info().tolerance)"
    assert.equal("3\t0.001\n", support.run_scene(scene, "--threads", 3, "--preview").stdout)
  end)

  it("lets a scene load C modules", function()
    assert.equal("directory\n", support.run_scene('print(require("lfs").attributes(".", "mode"))').stdout)
  end)

  it("starts no threads for BLAS", function()
    local folder = support.folder()
    support.write(folder .. "/scene.lua", SMALL .. [[
      sim:run {}
      print(io.open("/proc/self/status"):read("a"):match "Threads:%s*(%d+)")]])
    local where = { folder = folder, env = { OPENBLAS_NUM_THREADS = "2" } }
    assert.equal("1\n", support.cloakwave({ "run", "scene.lua", "--threads=1" }, where).stdout)
  end)

  it("renders shards that together are the whole run, byte for byte", function()
    local _, whole = support.run_scene(FRAMES)
    local seen = {}
    for index = 1, 3 do
      local _, share = support.run_scene(FRAMES, "--shard", index .. "/3")
      assert.equal(3, #support.files(share .. "/f"))
      for _, name in ipairs(support.files(share .. "/f")) do
        seen[#seen + 1] = name
        assert(support.read(whole .. "/f/" .. name) == support.read(share .. "/f/" .. name), name)
      end
    end
    table.sort(seen)
    assert.same(support.files(whole .. "/f"), seen)
  end)

  it("writes what the scene returns as CSV", function()
    for text, csv in pairs {
      [""] = "",
      ["return 0.1 + 0.2"] = "result\n0.30000000000000004\n",
      ["return 1, true"] = "result1,result2\n1,true\n",
      ["return { a = { 1, 2 }, b = 'x,\"y', z = { re = 1.5, im = 0 } }"] =
        'a,b,z.im,z.re\n1,"x,""y",0,1.5\n2,"x,""y",0,1.5\n',
      ["return { { t = 1 }, { t = 2, e = 3 } }"] = "e,t\n,1\n3,2\n",
    } do
      local _, folder = support.run_scene(text, "--result", "r.csv")
      assert.equal(csv, support.read(folder .. "/r.csv"))
    end
    local outcome = support.run_scene("return { f = print }", "--result=r.csv")
    assert.matches("warning: the scene's 'f' is a function", outcome.stderr)
  end)
end)

describe("a scene as an editor saves it", function()
  local TEXT = '#!/usr/bin/env -S cloakwave run\r\nprint "é𝜔"\r\nerror "here"\r\n'

  ---@param order "<"|">"
  ---@param text string
  ---@return string
  local function utf16(order, text)
    return (text:gsub(utf8.charpattern, function(character)
      local code = utf8.codepoint(character)
      if code < 0x10000 then
        return (order .. "I2"):pack(code)
      end
      return (order .. "I2I2"):pack(0xD800 | (code - 0x10000) >> 10, 0xDC00 | code & 0x3FF)
    end))
  end

  it("runs, with its line numbers, in any Unicode encoding", function()
    local marked = "\u{FEFF}" .. TEXT
    local old_mac = TEXT:gsub("\n", "")
    local forms = { TEXT, marked, old_mac, utf16("<", marked), utf16(">", marked), utf16("<", TEXT), utf16(">", TEXT) }
    for _, bytes in ipairs(forms) do
      local outcome = support.run_scene(bytes)
      assert.same({ "é𝜔\n", "cloakwave: scene.lua:3: here\n" }, { outcome.stdout, outcome.stderr })
    end
  end)

  it("gets a message that names the cause otherwise", function()
    for bytes, cause in pairs {
      ["\nprint(“a”)"] = "scene.lua:2: the line holds a curly quote",
      ["x =\u{A0}1"] = "no%-break space",
      ["x = −1"] = "typographic minus",
      ["{\\rtf1 print(1)}"] = "not plain text",
      ["\xFF\xFE\0\0x\0\0\0"] = "not plain text",
      ["\xFF\xFEx"] = "not plain text",
      [string.dump(function() end)] = "not plain text",
    } do
      local outcome = support.run_scene(bytes)
      assert.equal(1, outcome.status)
      assert.matches(cause, outcome.stderr)
    end
  end)

  it("may have a long path with accents and spaces, and modules beside it", function()
    local folder = support.folder() .. "/mes scènes " .. ("très "):rep(15)
    support.output { "mkdir", folder }
    support.write(folder .. "/helper.lua", "return 'found'")
    local path = support.write(folder .. "/été 100%.lua", "error((require 'helper'))")
    assert.equal(("cloakwave: %s:1: found\n"):format(path), support.cloakwave({ "run", path }).stderr)
  end)
end)

describe("cloakwave new and check", function()
  it("write a scene that is valid and runs, and never overwrite", function()
    local where = { folder = support.folder() }
    assert.equal(0, support.cloakwave({ "new", 'my "50%d"' }, where).status)
    assert.matches("exists already", support.cloakwave({ "new", 'my "50%d".lua' }, where).stderr)

    local report = support.output({ support.command, "check", 'my "50%d".lua', "--set", "omega=38" }, where)
    assert.matches('^parameters\n  field +"Dz"\n  inner +0.15\n  omega +38\n', report)
    assert.matches("lmax = %d+.*memory +[%d.]+ MB.*is valid$", report)
    assert.equal('my "50%d".lua', support.output({ "ls", "-A" }, where))

    local outcome = support.cloakwave({ "run", 'my "50%d".lua', "--preview" }, where)
    assert.matches('^wrote 141 frames to my "50%%d"/', outcome.stderr)
  end)

  it("check describes each kind of solver", function()
    local folder = support.folder()
    support.write(folder .. "/scene.lua", [[local cw = require "cloakwave"
      local wave = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 },
        signal = cw.signals.gaussian { omega = 5, delay = 3, width = 0.4 } }
      local bead = cw.sphere { center = { 0.3, 0, 0 }, radius = 0.2, medium = cw.media.pec }
      cw.simulation { duration = 4, incident = wave }
      cw.simulation { duration = 4, incident = wave, geometry = { bead, bead:shift { -0.6, 0, 0 } } }
      for omega = 2, 4 do cw.solve { omega = omega, incident = wave, geometry = { bead } } end]])
    local report = support.output({ support.command, "check", "scene.lua" }, { folder = folder })
    assert.matches("closed forms\n +radius +none: open space.*at each of %d+ frequencies", report)
    assert.matches("the first of 3 solutions.*at omega = 2\n", report)
    assert.not_matches("time step", report)
  end)

  it("check finds an output that could not be written", function()
    local folder = support.folder()
    support.write(folder .. "/scene.lua", FRAMES)
    local outcome = support.cloakwave({ "check", "scene.lua", "--out", "scene.lua" }, { folder = folder })
    assert.equal(1, outcome.status)
    assert.matches("scene.lua:2: .*scene.lua/f/00.png", outcome.stderr)
  end)
end)
