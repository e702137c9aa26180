-- cloakwave sweep: writes one shell script for all the runs of a grid, has GNU Parallel or Slurm call it with each
-- run's number, and gathers the results. Only numbers pass through those tools, so no value is ever reinterpreted.
local arguments = require "cloakwave.internal.cli.arguments"
local child = require "cloakwave.internal.cli.child"
local console = require "cloakwave.internal.cli.console"
local errors = require "cloakwave.internal.errors"
local file = require "cloakwave.core.file"
local grid = require "cloakwave.internal.cli.grid"
local process = require "cloakwave.process"
local results = require "cloakwave.internal.cli.results"

local RUN_FOLDER = "%04d"
local MAX_ARRAY = 1000 -- Slurm's default MaxArraySize allows task numbers up to this

local JOB = [[
#!/bin/sh
# One run of a sweep, unless it has finished: sh job.sh NUMBER [OPTION]...
cd $FOLDER || exit
number=$1
shift
case $number in
$CASES
*) echo "there is no run $number" >&2; exit 2 ;;
esac
run=$OUT/$(printf $PATTERN "$number")
[ ! -f "$run/result.csv" ] || exit 0
mkdir -p "$run" || exit
exec $COMMAND --out="$run" --result="$run/result.csv" "$@" -- $SCENE > "$run/log.txt" 2>&1
]]

local SLURM = [[
#!/bin/sh
#SBATCH --job-name=cloakwave
#SBATCH --array=$ARRAY
#SBATCH --cpus-per-task=$THREADS
exec sh $JOB "$(($OFFSET + ${SLURM_ARRAY_TASK_ID}))" --threads="${SLURM_CPUS_PER_TASK:-1}"
]]

---@class cw.Sweep
---@field request cw.Request
---@field runs cw.Assignment[][]
---@field out string
local Sweep = {}
Sweep.__index = Sweep

---@param words string[]
---@return string text that a POSIX shell reads as those words
local function quoted(words)
  local parts = {}
  for i, word in ipairs(words) do
    parts[i] = "'" .. word:gsub("'", "'\\''") .. "'"
  end
  return table.concat(parts, " ")
end

---@param path string
---@return string? bytes
local function read(path)
  local stream <close> = io.open(path, "rb")
  return stream and stream:read "a"
end

---@param number integer
---@param name string
---@return string path
function Sweep:run_file(number, name)
  return ("%s/" .. RUN_FOLDER .. "/%s"):format(self.out, number, name)
end

---@return string
function Sweep:job_script()
  local request, cases = self.request, {}
  for number, run in ipairs(self.runs) do
    cases[number] = ('%d) set -- %s "$@" ;;'):format(number, quoted(arguments.forward({ set = run }, "set")))
  end
  return (JOB:gsub("%$(%u+)", {
    FOLDER = quoted { process.folder() },
    CASES = table.concat(cases, "\n"),
    OUT = quoted { child.absolute(self.out) },
    PATTERN = RUN_FOLDER,
    COMMAND = quoted { child.own_program(request), "run", table.unpack(arguments.forward(request, "set", "preview")) },
    SCENE = quoted { request.operand },
  }))
end

---@return boolean
function Sweep:has_results()
  for _, name in ipairs(file.list(self.out)) do
    if name:find "^%d+$" and process.stamp(("%s/%s/result.csv"):format(self.out, name)) then
      return true
    end
  end
  return false
end

---What a job script runs, apart from where the command, the scene and the results lie.
---@param script string
---@return string? grid with the settings that all runs share
---@return string? scene with the folder that its path starts from
local function purpose_of(script)
  local folder, cases, rest = script:match "\ncd (.-) || exit\nnumber=.-\ncase $number in\n(.*)\n%*%) echo (.*)$"
  local settings, scene = (rest or ""):match "\nexec .-' 'run'(.*) %-%-out=\"$run\" .- %-%- (.*)$"
  return settings and cases .. settings, scene and folder .. scene
end

---Writes the job script for this command and these folders. Finished runs that are there must be this sweep's.
function Sweep:prepare()
  local path, script = self.request.operand, self:job_script()
  local scene = read(path) or errors.raise("cannot read %s", path)
  if self:has_results() then
    local runs, place = purpose_of(script)
    local earlier_runs, earlier_place = purpose_of(read(self.out .. "/job.sh") or "")
    local unchanged = read(self.out .. "/scene.txt") == scene
    if runs ~= earlier_runs or not (unchanged or place == earlier_place) then
      errors.raise("%s holds the results of a different sweep; choose another --out, or delete it", self.out)
    elseif not unchanged then
      console.say("warning: %s has changed since the sweep began; finished runs are not repeated", path)
    end
  elseif self.request.gather then
    errors.raise("no run in %s has finished yet", self.out)
  else
    file.save(self.out .. "/scene.txt", scene)
    os.remove(self.out .. "/joblog.txt")
  end
  if not self.request.gather then
    file.save(self.out .. "/job.sh", script)
  end
end

function Sweep:write_slurm()
  local request, arrays = self.request, math.ceil(#self.runs / MAX_ARRAY)
  local function path_of(array)
    return ("%s/slurm%s.sh"):format(self.out, array > 1 and "-" .. array or "")
  end
  for array = 1, arrays do
    local offset = (array - 1) * MAX_ARRAY
    file.save(path_of(array), (SLURM:gsub("%$(%u+)", {
      ARRAY = "1-" .. math.min(#self.runs - offset, MAX_ARRAY) .. (request.jobs and "%" .. request.jobs or ""),
      OFFSET = offset,
      THREADS = request.threads or 1,
      JOB = quoted { child.absolute(self.out) .. "/job.sh" },
    })))
  end
  local stale = arrays + 1
  while os.remove(path_of(stale)) do
    stale = stale + 1
  end
  if not request.quiet then
    local written = arrays == 1 and ("a job array of %d runs to %s; submit it"):format(#self.runs, path_of(1))
      or ("%d runs as %d job arrays, %s to %s; submit each"):format(#self.runs, arrays, path_of(1), path_of(arrays))
    console.say("wrote %s with sbatch, then repeat this command with --gather in place of --slurm", written)
  end
end

function Sweep:run_parallel()
  local request, numbers = self.request, {}
  local version <close> = assert(io.popen "parallel --version 2> /dev/null")
  if not version:read("a"):find "GNU parallel" then
    errors.raise "a sweep needs GNU Parallel; install it (the package 'parallel'), or use --slurm"
  end
  for number = 1, #self.runs do
    numbers[#numbers + 1] = not process.stamp(self:run_file(number, "result.csv")) and number .. "\n" or nil
  end
  file.save(self.out .. "/numbers.txt", table.concat(numbers))
  child.wait(child.start(
    { "sh", "-c", 'cd "$0" && exec parallel "$@"', child.absolute(self.out) },
    { "--joblog", "+joblog.txt", "--arg-file", "numbers.txt" },
    { "--termseq", ("TERM,%d,KILL,25"):format(1000 * child.PATIENCE) },
    request.jobs and { "--jobs", tostring(request.jobs) } or {},
    request.hosts and { "--sshloginfile", child.absolute(request.hosts), "--workdir", "." } or {},
    not request.quiet and process.columns() and { "--bar" } or {},
    { "sh", "job.sh", "{}", "--threads=" .. (request.threads or 1) }
  ))
end

---Joins the runs' tables: a row for each of theirs, after the run's number and parameters.
---@return string[][] rows
---@return integer[] unfinished
function Sweep:join()
  local header, column_of, taken, unfinished = { "run" }, {}, { run = true }, {}
  for _, vary in ipairs(self.request.vary) do
    header[#header + 1], taken[vary.name] = vary.name, true
  end
  local rows = { header }
  for number, run in ipairs(self.runs) do
    local csv = read(self:run_file(number, "result.csv"))
    local own = results.parse(csv or "")
    unfinished[#unfinished + 1] = not csv and number or nil
    for i = 2, math.max(#own, 2) do
      local row = { tostring(number) }
      for j, assignment in ipairs(run) do
        row[j + 1] = assignment.text
      end
      for j, name in ipairs(own[i] and own[1] or {}) do
        column_of[name] = column_of[name] or #header + 1
        header[column_of[name]] = taken[name] and "result." .. name or name
        row[column_of[name]] = own[i][j]
      end
      rows[#rows + 1] = row
    end
  end
  for _, row in ipairs(rows) do
    for j = 1, #header do
      row[j] = row[j] or ""
    end
  end
  return rows, unfinished
end

---Repeats the first warning of the runs, which would otherwise go unseen in their logs.
function Sweep:show_warnings()
  local count, first = 0, nil
  for number = 1, #self.runs do
    local path = self:run_file(number, "log.txt")
    local warning = ("\n" .. (read(path) or "")):match "\nwarning: ([^\n]*)"
    if warning then
      count, first = count + 1, first or path .. ": " .. warning
    end
  end
  if first then
    console.say("warning: %d of %d runs had warnings; from %s", count, #self.runs, first)
  end
end

---@return integer status
function Sweep:gather()
  local rows, unfinished = self:join()
  local path = self.out .. "/results.csv"
  file.save(path, results.format(rows))
  self:show_warnings()
  if unfinished[1] then
    local log = self:run_file(unfinished[1], "log.txt")
    local reason = ("\n" .. (read(log) or "")):match "\ncloakwave: ([^\n]*)"
    console.say("cloakwave: %d of %d runs did not finish; the same command tries them again%s", #unfinished,
      #self.runs, reason and ("\n  %s: %s"):format(log, reason) or "")
  end
  if not self.request.quiet then
    console.say("wrote the results of %d of %d runs to %s", #self.runs - #unfinished, #self.runs, path)
  end
  return unfinished[1] and 1 or 0
end

---@param request cw.Request
---@return integer status
return function(request)
  if #request.vary == 0 then
    arguments.refuse "sweep needs at least one --vary NAME=VALUES"
  elseif request.slurm and request.hosts then
    arguments.refuse "--hosts is for GNU Parallel, and cannot go with --slurm"
  elseif request.hosts and not read(request.hosts) then
    errors.raise("cannot read the list of hosts, %s", request.hosts)
  end
  local out = (request.out or "sweep"):gsub("(.)/+$", "%1")
  local sweep = setmetatable({ request = request, runs = grid.expand(request), out = out }, Sweep)
  sweep:prepare()
  if request.slurm and not request.gather then
    sweep:write_slurm()
    return 0
  elseif not request.gather then
    sweep:run_parallel()
  end
  return sweep:gather()
end
