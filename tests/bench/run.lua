-- The benchmarks, each a ratio within this run. Run it from the project's root, through `make bench`.
local cw = require "cloakwave"
local support = dofile "tests/lua/support.lua"

local p = cw.params { suite = "ratios" }

local BENCH = support.build .. "/bench/"
local SERIAL_BLAS = { env = { OPENBLAS_NUM_THREADS = "1" } }
local cores = tonumber(support.output { "nproc" })
local scratch = support.output { "mktemp", "-d" }

---The "name number" pairs of a program's output.
local function figures(text)
  local values = {}
  for name, number in text:gmatch "(%a+)%s+([-+.e%d]+)" do
    values[name] = tonumber(number)
  end
  return values
end

---The fastest of several runs of a scene by a command, as a whole process.
local function timed_with(command, tries, scene, ...)
  local words = { BENCH .. "stopwatch", command, "run", "tests/bench/" .. scene .. ".lua", "--quiet" }
  local best
  for _, word in ipairs { "--out", scratch .. "/frames", ... } do
    words[#words + 1] = word
  end
  for _ = 1, tries do
    support.output { "rm", "-rf", scratch .. "/frames" }
    local run = figures(support.output(words))
    best = best and best.wall < run.wall and best or run
  end
  return best
end

local function timed(...) return timed_with(support.command, ...) end

local function timed_baseline(...) return timed_with(BENCH .. "baseline/build/cloakwave", ...) end

local function row(name, ratio, target, details, ...)
  print(("%-22s %-14s %-18s " .. details):format(name, ratio, target, ...))
  io.stdout:flush()
end

local function time_libpng()
  local words = { BENCH .. "encode", scratch .. "/again.png" }
  for _, name in ipairs(support.files(scratch .. "/frames")) do
    words[#words + 1] = scratch .. "/frames/" .. name
  end
  return math.min(tonumber(support.output(words)), tonumber(support.output(words)))
end

local suites = {}

function suites.ratios()
  local yardstick = tonumber(support.output({ BENCH .. "yardstick" }, SERIAL_BLAS))
  local headline, exactness = timed(20, "cloak"), timed(1, "cloak", "--set", "check=true").error
  row("headline", ("%.0f x faster"):format(yardstick / headline.wall), ">= 3000, < 100 MB",
    "%.1f ms and %.0f MB against the yardstick's %.1f s; error %.0e", 1e3 * headline.wall, headline.megabytes,
    yardstick, exactness)

  -- The unit of the other solvers' targets.
  local unit = timed_baseline(20, "cloak").wall
  row("  against 0.1.0", ("%.2f units"):format(headline.wall / unit), "<= 1.1", "a unit is %.1f ms", 1e3 * unit)

  local sequence = timed(3, "cloak", "--set", "frames=500")
  local libpng = time_libpng() / cores
  row("500 frames", ("%.2f x as long"):format(sequence.wall / libpng), "<= 2",
    "%.2f s against libpng's %.2f s on %d cores; error %.0e", sequence.wall, libpng, cores, exactness)

  local wide = timed(3, "cloak", "--set", "frames=500", "--set", "open=true")
  row("open-space frames", ("%.2f x a pixel"):format(wide.wall / (1280 * 720) / (sequence.wall / 800 ^ 2)), "<= 2",
    "%.2f s for 500 of 1280 x 720; error %.0e", wide.wall,
    timed(1, "cloak", "--set", "open=true", "--set", "check=true").error)

  local focus, flat = timed(3, "beam"), timed(3, "beam", "--set", "beam=false")
  row("frames of a beam", ("%.2f x as long"):format(focus.wall / flat.wall), "<= 3",
    "%.2f s for 100 against a plane wave's %.2f s; error %.0e", focus.wall, flat.wall,
    timed(1, "beam", "--set", "check=true").error)

  local custom = timed(5, "cloak", "--set", "custom=true")
  row("custom wave", ("%.1f x as long"):format(custom.wall / headline.wall), "<= 15", "%.0f ms; error %.0e",
    1e3 * custom.wall, timed(1, "cloak", "--set", "custom=true", "--set", "check=true").error)

  local loop = figures(support.output({ BENCH .. "stepping" }, SERIAL_BLAS))
  row("stepping loop", ("%.0f%% of dgemm"):format(100 * loop.rate / loop.dgemm), ">= 60%",
    "%.1f against %.1f Gflop/s on one core", 1e-9 * loop.rate, 1e-9 * loop.dgemm)
  row("two threads: steps", ("%.2f x faster"):format(loop.one / loop.two), ">= 1.8", "%.1f against %.1f ms; %s",
    1e3 * loop.two, 1e3 * loop.one, loop.same == 1 and "identical" or "DIFFERENT")

  for _, case in ipairs { { "headline", 0, 20 }, { "500 frames", 500, 3 } } do
    local runs, sums = {}, {}
    for threads = 1, 2 do
      runs[threads] = timed(case[3], "cloak", "--set", "frames=" .. case[2], "--threads", threads).wall
      sums[threads] = support.output({ "sh", "-c", "cat *.png | cksum" }, { folder = scratch .. "/frames" })
    end
    row("  whole " .. case[1], ("%.2f x faster"):format(runs[1] / runs[2]), ">= 1.7", "%.0f against %.0f ms; %s",
      1e3 * runs[2], 1e3 * runs[1], sums[1] == sums[2] and "identical" or "DIFFERENT")
  end

  for _, case in ipairs { "hundred-spheres", "cloak-before-ball" } do
    local run = timed(3, "cluster", "--set", "case=" .. case)
    row(case, ("%.1f units"):format(run.wall / unit), "<= 12", "%.0f ms; error %.0e", 1e3 * run.wall, run.error)
  end

  for _, case in ipairs { "lens-on-bead", "hermite-on-cloak" } do
    local run = timed(3, "cluster", "--set", "case=" .. case)
    row(case, ("%.1f units"):format(run.wall / unit), "<= 10", "%.0f ms; error %.0e", 1e3 * run.wall, run.error)
  end

  for _, case in ipairs { { "gold-rod", 8, 3 }, { "oblate-conductor", 30, 3 }, { "prolate-glass", 300, 1 } } do
    local run = timed(case[3], "revolution", "--set", "case=" .. case[1])
    row(case[1], ("%.1f units"):format(run.wall / unit), "<= " .. case[2], "%.2f s; error %.0e", run.wall, run.error)
  end

  local solves = timed(10, "frequencies")
  row("1000 frequencies", ("%.2f units"):format(solves.wall / unit), "<= 1", "%.0f ms; error %.0e",
    1e3 * solves.wall, timed(1, "frequencies", "--set", "check=true").error)

  local bare = timed(1, "sphere", "--set", "size=200", "--set", "frequencies=0")
  local monitored = timed(1, "sphere", "--set", "size=200", "--set", "frequencies=100")
  row("sphere with a monitor", ("%.2f x as long"):format(monitored.wall / bare.wall), "<= 1.3",
    "%.1f against %.1f s; error %.0e", monitored.wall, bare.wall, monitored.error)

  local flux = timed(1, "beam_flux", "--threads", 1)
  row("flux of a beam", ("%.0f x as long"):format(flux.beam / flux.plane), "<= 20",
    "%.2f s against a plane wave's %.2f s; net energy %.0e", flux.beam, flux.plane, flux.error)
  local old_flux = timed_baseline(1, "beam_flux", "--threads", 1)
  row("  against 0.1.0", ("%.1f x faster"):format(old_flux.beam / flux.beam), ">= 5", "it takes %.2f s", old_flux.beam)

  local function against_baseline(name, target, new, old, difference)
    row(name, ("%.1f x faster"):format(old.wall / new.wall), ">= " .. target,
      "%.2f s and %.0f MB against 0.1.0's %.2f s and %.0f MB; they differ by %.0e", new.wall, new.megabytes, old.wall,
      old.megabytes, math.abs(difference))
  end
  against_baseline("hopfion's set-up", 5, timed(2, "hopfion"), timed_baseline(2, "hopfion"),
    timed(1, "hopfion", "--set", "check=true").value - timed_baseline(1, "hopfion", "--set", "check=true").value)
  local drop, old_drop = timed(1, "drop"), timed_baseline(1, "drop")
  against_baseline("drop", 3, drop, old_drop, drop.value / old_drop.value - 1)

  local loose, tight = timed(1, "tolerance"), timed(1, "tolerance", "--set", "tolerance=1e-10")
  row("1e-10 against 1e-8", ("%.2f x the steps"):format(tight.steps / loose.steps), "<= 4",
    "%d steps in %.2f s against %d in %.2f s", tight.steps, tight.wall, loose.steps, loose.wall)

  for _, body in ipairs { "pair", "spheroid" } do
    row("spectrum: " .. body, "", "see bench-meep", "%.2f s; median error %.0e",
      timed(2, "spectrum_bodies", "--set", "body=" .. body).wall,
      timed(1, "spectrum_bodies", "--set", "body=" .. body, "--set", "check=true").median)
  end

  local spectrum = timed(5, "spectrum")
  row("spectrum", "", "see bench-meep", "%.0f ms; median error %.0e", 1e3 * spectrum.wall, spectrum.median)
end

function suites.growth()
  local FACTS = {
    "lmax", "pairs", "problems", "unknowns", "elements", "steps", "formula", "setup", "stepping", "error",
  }
  local function pair(name, small, large, measure)
    local before
    for _, size in ipairs { small, large } do
      local run, facts = measure(size), {}
      for _, fact in ipairs(FACTS) do
        facts[#facts + 1] = run[fact] and ("%s %.5g"):format(fact, run[fact])
      end
      row(("%s %g"):format(name, size), before and ("%.1f x as long"):format(run.wall / before.wall) or "", "",
        "%.2f s, %.0f MB; %s", run.wall, run.megabytes, table.concat(facts, ", "))
      before = run
    end
  end
  pair("frames", 500, 5000, function(count) return timed(1, "cloak", "--set", "frames=" .. count) end)
  pair("duration", 11, 110, function(time) return timed(3, "cloak", "--set", "duration=" .. time) end)
  pair("size parameter", 40, 400, function(size) return timed(1, "sphere", "--set", "size=" .. size) end)
  for _, count in ipairs { 10, 100 } do
    pair("spheres", count, 10 * count, function(number) return timed(1, "cluster", "--set", "count=" .. number) end)
  end
  pair("solid's size", 4, 40, function(size) return timed(1, "revolution", "--set", "size=" .. size) end)
  pair("full rank, band", 40, 127, function(band) -- they need about 54 and 150 degrees
    return figures(support.output({ BENCH .. "stopwatch", BENCH .. "rank", band }, SERIAL_BLAS))
  end)
end

-- Debian's python3-meep is built without MPI, so both run on one core.
function suites.meep()
  local ours = timed(5, "spectrum", "--threads", 1)
  local one_thread = { env = { OMP_NUM_THREADS = "1", OPENBLAS_NUM_THREADS = "1" } }
  local meep = figures(support.output({ "/usr/bin/python3", "tests/bench/meep_sphere.py" }, one_thread))
  row("spectrum", ("%.0f x faster"):format(meep.seconds / ours.wall), ">= 200, < 1e-4",
    "%.0f ms with a median error of %.0e, against Meep's %.0f s and %.0e", 1e3 * ours.wall, ours.median, meep.seconds,
    meep.median)
  for _, case in ipairs { { "pair", 300 }, { "spheroid", 30 } } do
    local body = "body=" .. case[1]
    ours = timed(3, "spectrum_bodies", "--set", body, "--threads", 1)
    meep = figures(support.output({ "/usr/bin/python3", "tests/bench/meep_sphere.py", 25, case[1] }, one_thread))
    row("spectrum: " .. case[1], ("%.0f x faster"):format(meep.seconds / ours.wall), (">= %d, < 1e-5"):format(case[2]),
      "%.2f s with a median error of %.0e, against Meep's %.0f s", ours.wall,
      timed(1, "spectrum_bodies", "--set", body, "--set", "check=true").median, meep.seconds)
  end
end

row("workload", "ratio", "target", "figures")
local finished, message = pcall(assert(suites[p.suite], "the suites are ratios, growth and meep"))
support.output { "rm", "-rf", scratch }
assert(finished, message)
