-- cloakwave sweep, through GNU Parallel on this machine and as a Slurm job array run by hand.
require "cloakwave"
local grid = require "cloakwave.internal.cli.grid"
local results = require "cloakwave.internal.cli.results"
local support = require "support"

local SCENE = [[
local p = require("cloakwave").params { a = 1, b = 1, label = "" }
io.open("calls", "a"):write(p.a, " "):close()
assert(p.a ~= 3 or io.open "mended", "three is broken")
return { product = p.a * p.b, label = p.label }
]]

---@return fun(...: string): support.Outcome sweep
---@return string folder whose name the shell and GNU Parallel would misread
local function new_sweep()
  local folder = support.folder() .. "/it's {} $x"
  support.output { "mkdir", folder }
  support.write(folder .. "/scene.lua", SCENE)
  return function(...)
    return support.cloakwave({ "sweep", "scene.lua", ... }, { folder = folder, env = { PARALLEL_HOME = folder } })
  end, folder
end

describe("a grid", function()
  it("takes lists and ranges, without rounding in the values", function()
    for text, expected in pairs {
      ["0.1:0.1:0.4"] = "0.1 0.2 0.3 0.4",
      ["-0.3:0.1:0.1"] = "-0.3 -0.2 -0.1 0 0.1",
      ["0:1e-9:2.5e-9"] = "0 1e-09 2e-09",
      ["42:-2:38"] = "42 40 38",
      ["a:b:c,x\\,y"] = "a:b:c x,y",
    } do
      local values = {}
      for i, run in ipairs(grid.expand { set = {}, vary = { { name = "x", text = text } } }) do
        values[i] = run[1].text
      end
      assert.equal(expected, table.concat(values, " "))
    end
  end)

  it("is refused as wrong usage when it is empty, endless or too large", function()
    local sweep = new_sweep()
    for cause, words in pairs {
      ["at least one"] = {},
      ["does not lead there"] = { "--vary=a=1:0:2" },
      ["limit of 100000"] = { "--vary=a=1:1:1000", "--vary=b=1:1:1000" },
      ["given twice"] = { "--vary=a=1", "--set=a=2" },
    } do
      local outcome = sweep(table.unpack(words))
      assert.equal(2, outcome.status)
      assert.matches(cause, outcome.stderr)
    end
  end)
end)

describe("cloakwave sweep", function()
  it("gathers every combination in one table, also from a list of hosts", function()
    local sweep, folder = new_sweep()
    support.write(folder .. "/hosts", "2/:\n") -- ":" is this machine, without ssh
    local outcome = sweep("--vary", "a=1,2", "--vary", "b=0.5:1:1.5", "--set", "label=x", "--hosts", "hosts")
    assert.same({ 0, "wrote the results of 4 of 4 runs to sweep/results.csv\n" }, { outcome.status, outcome.stderr })
    assert.equal("run,a,b,label,product\n1,1,0.5,x,0.5\n2,1,1.5,x,1.5\n3,2,0.5,x,1\n4,2,1.5,x,3\n",
      support.read(folder .. "/sweep/results.csv"))
  end)

  it("keeps values as text, whatever they hold", function()
    local sweep, folder = new_sweep()
    local labels = { "$(echo no)", "it's \"so\"; {} {#} {= 1 =}", "two\nlines", "--quiet", ":::", "é %s $OUT *", "" }
    assert.equal(0, sweep("--vary", "label=" .. table.concat(labels, ","), "--out", "o {} 'x'").status)
    local rows = results.parse(support.read(folder .. "/o {} 'x'/results.csv"))
    assert.same({ "run", "label", "result.label", "product" }, rows[1])
    for i, label in ipairs(labels) do
      assert.same({ tostring(i), label, label, "1" }, rows[i + 1])
    end
  end)

  it("names a failure, resumes with that run alone, and does not mix sweeps", function()
    local sweep, folder = new_sweep()
    local outcome = sweep("--vary", "a=2:1:4", "--jobs", "1")
    assert.equal(1, outcome.status)
    assert.matches("1 of 3 runs did not finish.*0002/log.txt: scene.lua:3: three is broken", outcome.stderr)
    assert.equal("run,a,label,product\n1,2,,2\n2,3,,\n3,4,,4\n", support.read(folder .. "/sweep/results.csv"))

    support.write(folder .. "/mended", "")
    support.write(folder .. "/scene.lua", SCENE .. "-- edited")
    outcome = sweep("--vary", "a=2:1:4")
    assert.equal(0, outcome.status)
    assert.matches("scene.lua has changed", outcome.stderr)
    assert.equal("2 3 4 3 ", support.read(folder .. "/calls"))
    assert.matches("a different sweep", sweep("--vary", "a=5,6").stderr)
  end)

  it("opens a folder of version 0.1.0 from another path, and repeats a run that was deleted", function()
    local sweep, folder = new_sweep()
    support.output { "mkdir", "-p", folder .. "/sweep/0001" }
    support.write(folder .. "/sweep/0001/result.csv", "label,product\nx,5\n")
    support.write(folder .. "/sweep/scene.txt", SCENE)
    support.write(folder .. "/sweep/joblog.txt", "Seq\tHost\n")
    support.write(folder .. "/sweep/job.sh", [[
#!/bin/sh
# One run of a sweep, unless it has finished: sh job.sh NUMBER [OPTION]...
cd '/elsewhere' || exit
number=$1
shift
case $number in
1) set -- '--set=a=5' "$@" ;;
2) set -- '--set=a=6' "$@" ;;
*) echo "there is no run $number" >&2; exit 2 ;;
esac
run='/elsewhere/sweep'/$(printf %04d "$number")
[ ! -f "$run/result.csv" ] || exit 0
mkdir -p "$run" || exit
exec '/elsewhere/cloakwave' 'run' '--set=label=x' --out="$run" --result="$run/result.csv" "$@" -- 'scene.lua' ]]
      .. '> "$run/log.txt" 2>&1\n')
    assert.matches("a different sweep", sweep("--vary", "a=5,6", "--set", "label=y").stderr)
    assert.equal(0, sweep("--vary", "a=5,6", "--set", "label=x").status)
    support.output { "rm", "-r", folder .. "/sweep/0002" }
    assert.equal(0, sweep("--vary", "a=5,6", "--set", "label=x").status)
    assert.equal("6 6 ", support.read(folder .. "/calls"))
    assert.equal("run,a,label,product\n1,5,x,5\n2,6,x,6\n", support.read(folder .. "/sweep/results.csv"))
  end)

  it("writes no spreadsheet formula", function()
    local sweep, folder = new_sweep()
    assert.equal(0, sweep("--vary", "label==1+1,@a,-SUM(A1),-1e-3").status)
    local rows = results.parse(support.read(folder .. "/sweep/results.csv"))
    for i, label in ipairs { "'=1+1", "'@a", "'-SUM(A1)", "-1e-3" } do
      assert.same({ tostring(i), label, label, "1" }, rows[i + 1])
    end
  end)

  it("gives an interrupted run the time to close its files", function()
    local folder = support.folder()
    support.write(folder .. "/scene.lua", 'require("cloakwave").params { a = 1 } ' .. support.SMALL_SCENE .. [[
      sim:run {
        cw.at({ 4, 5, 8 }, cw.output.movie { field = "Ez", size = 64, path = "movie.mp4" }),
        cw.at(6, function() os.execute "trap '' TERM; touch ready; sleep 1" while true do end end),
      }]])
    local script = [[PARALLEL_HOME=. "$cloakwave" sweep scene.lua --vary a=1 &
      await test -e ready; kill -INT $!; wait $!]]
    assert.equal(130, support.script(script, folder).status)
    assert.equal("2", support.output { "ffprobe", "-v", "error", "-count_frames", "-show_entries",
      "stream=nb_read_frames", "-of", "csv=p=0", folder .. "/sweep/0001/movie.mp4" })
  end)

  it("splits a job array past Slurm's usual limit", function()
    local sweep, folder = new_sweep()
    assert.matches("2500 runs as 3 job arrays", sweep("--vary", "b=1:1:2500", "--slurm").stderr)
    assert.matches("--array=1-1000\n", support.read(folder .. "/sweep/slurm.sh"), 1, true)
    assert.matches("--array=1-500\n", support.read(folder .. "/sweep/slurm-3.sh"), 1, true)
    support.output({ "sh", folder .. "/sweep/slurm-3.sh" }, { env = { SLURM_ARRAY_TASK_ID = 500 } })
    assert.equal("label,product\n,2500\n", support.read(folder .. "/sweep/2500/result.csv"))
  end)

  it("writes a Slurm job array, and gathers its results", function()
    local sweep, folder = new_sweep()
    assert.equal(0, sweep("--vary", "a=5,6", "--slurm", "--threads", "2", "--jobs", "8").status)
    local script = folder .. "/sweep/slurm.sh"
    assert.matches("\n#SBATCH --array=1-2%8\n#SBATCH --cpus-per-task=2\n", support.read(script), 1, true)
    assert.matches("no run in sweep has finished", sweep("--vary", "a=5,6", "--gather").stderr)
    for task = 1, 2 do
      support.output({ "sh", script }, { folder = "/", env = { SLURM_ARRAY_TASK_ID = task } })
    end
    assert.equal(0, sweep("--vary", "a=5,6", "--gather").status)
    assert.equal("run,a,label,product\n1,5,,5\n2,6,,6\n", support.read(folder .. "/sweep/results.csv"))
  end)
end)
