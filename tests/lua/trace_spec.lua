-- cw.signals.from_file: files as instruments and spreadsheets save them, and the signal between the samples.
local cw = require "cloakwave"
local support = require "support"

local path = support.folder() .. "/trace.csv"
local pulse = cw.signals.gaussian { omega = 12, delay = 2.4, width = 0.4 }

local function load(bytes, given)
  given = given or {}
  given.path = support.write(path, bytes)
  return cw.signals.from_file(given)
end

local function rows(format, count, time_of, value_of)
  local lines = {}
  for i = 0, count do
    local time = time_of and time_of(i) or 4.8 * i / count
    lines[#lines + 1] = format:format(time, (value_of or pulse)(time))
  end
  return table.concat(lines, "\n") .. "\n"
end

local function utf16(text, unit)
  return (text:gsub(utf8.charpattern, function(character) return unit:pack(utf8.codepoint(character)) end))
end

local function largest_difference(a, b)
  local worst = 0
  for t = -0.1, 5, 0.0137 do
    worst = support.max(worst, math.abs(a(t) - b(t)))
  end
  return worst
end

local function numbered(text, first)
  local count = first - 1
  return (text:gsub("[^\n]+", function(line)
    count = count + 1
    return count .. "," .. line
  end))
end

local CLEAN = rows("%.3f,%.6f", 60)
local SEMICOLONS = CLEAN:gsub(",", ";")

describe("a trace reads as the clean file does with", function()
  local variants = {
    semicolons = SEMICOLONS,
    tabs = CLEAN:gsub(",", "\t"),
    ["aligned spaces"] = rows("%10.3f  %12.6f", 60),
    ["padded commas"] = CLEAN:gsub(",", " , "),
    ["decimal commas"] = SEMICOLONS:gsub("%.", ","),
    ["decimal commas and spaces"] = CLEAN:gsub(",", " "):gsub("%.", ","),
    ["quoted decimal commas"] = rows('"%.3f"|"%.6f"', 60):gsub("%.", ","):gsub("|", ","),
    exponents = rows("%+.3fE+00,%.6fD0,", 60),
    ["a byte-order mark"] = "\u{FEFF}" .. CLEAN,
    ["UTF-16"] = utf16("\u{FEFF}t (µs),U\n" .. CLEAN, "<I2"),
    ["big-endian UTF-16 with no mark"] = utf16(CLEAN, ">I2"),
    ["a legacy code page"] = "Zeit (\xB5s);Spannung\n" .. SEMICOLONS,
    CRLF = CLEAN:gsub("\n", "\r\n"),
    CR = CLEAN:gsub("\n", "\r"),
    ["a title and headers"] = "Run 7, bench 2\nRecord Length,61\n\nTIME,CH1\n" .. CLEAN,
    ["empty rows and comments"] = CLEAN:gsub("\n", "\n\n,\n# checked\n"),
    ["a footer"] = CLEAN .. "Total,3.2\n",
    ["settings beside the samples"] = "Source,CH1," .. CLEAN:gsub("\n(.)", "\n,,%1"),
    ["the time second"] = "volts,time\n" .. CLEAN:gsub("([^,\n]+),([^\n]+)", "%2,%1"),
    ["descending times"] = rows("%.3f,%.6f", 60, function(i) return 4.8 * (60 - i) / 60 end),
    ["a heading of several words"] = "Elapsed time (ns)   Voltage (V)\n" .. rows("%10.3f  %12.6f", 60),
    ["such headings close together"] = "Probe voltage (V) Elapsed time (ns)\n"
      .. CLEAN:gsub("([^,\n]+),([^\n]+)", "%2 %1"),
    ["a heading in a comment"] = "# volts time\n" .. CLEAN:gsub("([^,\n]+),([^\n]+)", "%2 %1"),
    ["the index of a data frame"] = ",t,E\n" .. numbered(CLEAN, 0),
    ["a count in the last column"] = "t,E,index\n" .. numbered(CLEAN, 0):gsub("(%d+),([^\n]+)", "%2,%1"),
    ["R's row numbers"] = '"time","E"\n' .. numbered(CLEAN, 1),
    ["a typographic minus"] = CLEAN:gsub("%-", "\u{2212}"),
  }
  for name, bytes in pairs(variants) do
    it(name, function() assert.equal(0, largest_difference(load(CLEAN), load(bytes))) end)
  end
end)

describe("a trace whose first column counts the samples", function()
  local counted = numbered(CLEAN:gsub("[^,\n]+,", ""), 0)

  for name, header in pairs {
    ["under their keys"] = "X,CH1,Start,Increment,\nSequence,Volt,1.0e+00,8.0e-02\n",
    ["beside their keys"] = "Sample Interval,0.08\nStart time,1\nindex,CH1\n",
    ["in comments"] = "# dt = 0.08 s\n# t0 = 1\n",
  } do
    it("takes its step and start from " .. name, function()
      assert.near(0, largest_difference(load(CLEAN), load(header .. counted, { delay = -1 })), 1e-12)
    end)
  end

  it("needs 'time_scale' if there is no step", function()
    assert.matches("line 2: column 1 counts the samples.*'time_scale'", select(2, pcall(load, "sample,V\n" .. counted)))
    assert.near(0, largest_difference(load(CLEAN), load("sample,V\n" .. counted, { time_scale = 0.08 })), 1e-12)
  end)

  it("does not apply a step twice", function()
    local warning, trace = support.warnings(function() return load("dt,0.08\n" .. counted, { time_scale = 0.08 }) end)
    assert.matches("write time_scale = 1$", warning)
    assert.near(0, largest_difference(load(CLEAN), trace), 1e-12)
  end)
end)

describe("a long trace", function()
  it("is read whole, and can be cancelled", function()
    local bytes, fractions = rows("%.8f,%.8f", 140000), {}
    assert.near(0, largest_difference(pulse, load(bytes)), 1e-6)
    cw.configure { on_progress = function(fraction)
      fractions[#fractions + 1] = fraction
      return fraction < 0.3
    end }
    local _, failure = pcall(load, bytes)
    cw.configure { on_progress = false }
    assert.matches("cancelled", failure)
    assert.is_true(fractions[#fractions] < 1)
  end)
end)

describe("an ambiguous or damaged trace", function()
  local cases = {
    ["the values are missing"] = ",t,E\n0,0.1,\n1,0.2,\n",
    ["columns = { 2, 3 }, if column 1 only counts"] = "0,0.5,2\n1,0.7,3\n2,0.9,1\n",
    ["line 1: the header does not show which column"] = "Probe voltage elapsed time\n0.1 0.2\n0.2 0.3\n0.3 0.35\n",
    ["line 1: 3 columns hold numbers"] = "0,1,2\n1,2,3\n",
    ['line 2: the value "n/a" is not'] = "0,1\n1,n/a\n2,3\n",
    ["line 3: the value is missing"] = "0,1\n1,2\n2,\n",
    ['line 2: the time "NaN"'] = "t,v\nNaN,1\n1,2\n2,3\n",
    ['line 2: the time "#N/A"'] = "0,1\n#N/A,2\n2,3\n",
    ['line 3: the time "t"'] = "0,1\n1,2\nt,v\n2,3\n",
    ['line 2: the value "1e999"'] = "0,1\n1,1e999\n2,3\n",
    ["line 3: the time 1 is repeated"] = "0,1\n1,2\n1,3\n2,3\n",
    ["line 3: the time 1 follows 2"] = "0,1\n2,2\n1,3\n3,3\n",
    ["line 2: it has more numbers"] = "0,1\n1,1,200\n2,3\n",
    ["line 2: \"2.5\" has a '.'"] = "0;1,5\n1;2.5\n",
    ["may mark decimals or thousands"] = "0;1,234\n1;2,500\n",
    ["expected two columns"] = "0.5\n0.7\n",
    ["needs two samples"] = "0,1\n",
    ["no rows"] = "",
    ["not plain text"] = "PK\3\4\20\0\0\0",
    ["longer than the limit"] = ("1,"):rep(40000),
  }
  for cause, bytes in pairs(cases) do
    it("is refused: " .. cause, function() assert.matches(cause, select(2, pcall(load, bytes)), 1, true) end)
  end

  it("is settled by the options that the messages name", function()
    assert.equal(7, load("0,1,5\n1,2,7\n", { columns = { 2, 3 } })(2))
    assert.equal(1.234, load("0;1,234\n1;2,500\n", { decimal = "," })(0))
    assert.equal(4, load("61,2\n0,4\n1,5\n", { skip = 1 })(0))
    assert.equal(3, load("0,4\n1,5\n", { time_scale = 10, delay = 2, baseline = 2 })(12))
  end)

  it("is refused when it is missing, a folder or endless", function()
    for name, cause in pairs { [path .. "x"] = "No such file", ["."] = "directory", ["/dev/zero"] = "64 MB" } do
      assert.matches(cause, select(2, pcall(cw.signals.from_file, { path = name })))
    end
  end)

  it("gives finite values or a message, however it is mangled", function()
    math.randomseed(5)
    local pieces = { ",", ";", "\n", '"', ".", "-", "e", "9", "\0", "\xFF\xFE", " ", "1e300", "#", "%" }
    for _ = 1, tonumber(os.getenv "CLOAKWAVE_FUZZ_ROUNDS") or 300 do
      local bytes = CLEAN:sub(1, math.random(400))
      for _ = 1, math.random(4) do
        local at = math.random(#bytes + 1)
        bytes = bytes:sub(1, at - 1) .. pieces[math.random(#pieces)] .. bytes:sub(at + math.random(0, 3))
      end
      local ok, result = pcall(load, bytes)
      if ok then
        assert.is_true(math.abs(result(0.3)) < math.huge, bytes)
      else
        assert.matches("trace_spec.lua:%d+: cw.signals.from_file: ", result)
      end
    end
  end)
end)

describe("between its samples, a trace", function()
  local warnings
  before_each(function() warnings = support.listen() end)
  after_each(function() cw.configure { on_warning = false } end)

  local function simulate(trace)
    local wave = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = trace }
    return cw.simulation { radius = 0.5, duration = 4, interface = 0.3, incident = wave }
  end

  local function check_run(trace, tolerance)
    local sim = simulate(trace)
    assert.is_true(sim:info().omega_max < 45)
    for step = 0, 40 do
      sim:advance(step / 10)
      assert.near(pulse(sim.time), select(3, sim:sample("E", 0, 0, 0)), tolerance)
    end
  end

  it("is as good as its digits, at uneven times too", function()
    math.randomseed(2)
    local trace = load(rows("%.12f,%.12f", 400, function(i) return 0.012 * (i + 0.6 * math.random()) end))
    assert.near(0, largest_difference(pulse, trace), 3e-8)
    check_run(trace, 1e-6)
    assert.same({}, warnings)
  end)

  it("is followed closely when it has only five samples", function()
    local trace = load "0,0\n1,0\n2,1\n3,0\n4,0\n"
    local sim = simulate(trace)
    local stated = tonumber(warnings[2]:match "may err by (%S+)") -- at the kinks where the trace starts and ends
    assert.is_true(stated < 0.02)
    for step = 0, 40 do
      sim:advance(step / 10)
      assert.near(trace(sim.time), select(3, sim:sample("E", 0, 0, 0)), 1.5 * stated)
      assert.near(0, select(3, sim:sample("E", 0, 0, 0, "scattered")), 1e-6)
    end
  end)

  it("is warned of a jump where its baseline is not zero", function()
    local bytes = rows("%.6f,%.4f", 300, nil, function(t) return pulse(t) + 0.2 end)
    check_run(load(bytes, { baseline = 0.2 }), 1e-3)
    assert.equal(1, #warnings)
    simulate(load(bytes))
    assert.matches("jump or a kink", warnings[3])
  end)

  it("keeps the band of its signal when it is noisy or has eight bits", function()
    math.randomseed(3)
    check_run(load(rows("%.6f,%.6f", 2000, nil, function(t) return pulse(t) + 0.02 * (math.random() - 0.5) end)), 0.02)
    check_run(load(rows("%.6f,%.6f", 300, nil, function(t) return math.floor(128 * pulse(t) + 0.5) / 128 end)), 0.01)
    assert.equal(2, #warnings)
    assert.matches("known only to", warnings[1])
  end)
end)
