-- Measured materials: their files, fits and units. The data are written here, from closed forms.
local cw = require "cloakwave"
local exact = require "exact"
local support = require "support"

local u, folder = cw.units "nm", support.folder()

---A metal with two lines, at a photon energy in eV.
local function permittivity(energy)
  local re, im = 4, 0
  for _, term in ipairs { { 76, 0.07, 0 }, { 6, 0.6, 2.8 }, { 18, 0.9, 3.8 } } do
    local a, b = term[3] ^ 2 - energy ^ 2, term[2] * energy
    re, im = re + term[1] * a / (a * a + b * b), im + term[1] * b / (a * a + b * b)
  end
  return re, im
end

local ROWS = {}
for i = 1, 61 do
  local nm = 340 + 12 * i
  local re, im = permittivity(1239.8419843320026 / nm)
  local size = math.sqrt(re * re + im * im)
  ROWS[i] = {
    nm = nm, um = nm / 1000, m = nm * 1e-9, eV = 1239.8419843320026 / nm, THz = 299792.458 / nm, cm = 1e7 / nm, i = i,
    re = re, im = im, minus = -im, n = math.sqrt((size + re) / 2), k = math.sqrt((size - re) / 2),
  }
end

---A line for each row, with $name for its numbers.
local function lines(format, rows)
  local list = {}
  for i, row in ipairs(rows or ROWS) do
    list[i] = format:gsub("%$(%a+)", function(name) return ("%.15g"):format(row[name]) end) .. "\n"
  end
  return table.concat(list)
end

local function load(bytes, given)
  given = given or {}
  given.path = support.write(folder .. (bytes:find "DATA:" and "/material.yml" or "/material.txt"), bytes)
  given.unit = given.unit or "nm"
  return cw.media.from_file(given)
end

local function refused(cause, ...)
  local succeeded, message = pcall(...)
  assert.is_false(succeeded)
  assert.matches("materials_spec.lua:%d+: ", message)
  assert.matches(cause, message, 1, true)
end

local function index_of(medium, omega)
  local eps = medium:at(0, omega).eps
  return math.sqrt((math.sqrt(eps.re ^ 2 + eps.im ^ 2) + eps.re) / 2)
end

local YAML = "REFERENCES: |\n  <a href=\"x\">Caf\xE9: 1</a>\nDATA:\n  - type: tabulated nk\n    data: |\n"
  .. lines "      $um $n $k" .. "PROPERTIES:\n  - type: formula A\n"
local CSV = "Wavelength (nm),n,k\n" .. lines "$nm,$n,$k"

describe("cw.units", function()
  it("agrees with the SI in any length unit", function()
    for unit, metres in pairs { nm = 1e-9, ["\u{B5}m"] = 1e-6, m = 1, [0.3048] = 0.3048 } do
      local v = cw.units(unit)
      assert.near(1, v.m * metres, 1e-15)
      assert.near(1, v.ns / v.m / 0.299792458, 1e-15)
      assert.near(2 * math.pi, v.GHz * v.ns, 1e-14)
      assert.near(1239.841984, v.wavelength(v.eV) / v.nm, 1e-6)
      assert.near(299792.458 / 800, v.omega(800 * v.nm) / v.THz, 1e-10)
    end
    refused("'unit' must be the length unit", cw.units, "feet")
    refused("did you mean 'THz'", function() return u.Thz end)
  end)
end)

describe("a file of optical constants gives its rows when it is", function()
  local shuffled = { ROWS[7], ROWS[3] }
  for i = #ROWS, 1, -1 do
    shuffled[#shuffled + 1] = ROWS[i]
  end
  for name, case in pairs {
    YAML = { YAML },
    ["YAML with CRLF"] = { (YAML:gsub("\n", "\r\n")) },
    ["YAML with n and k apart"] = { "DATA:\n- type: tabulated k\n  data: |\n" .. lines "    $um $k"
      .. "- type: tabulated n\n  data: |\n" .. lines "    $um $n" },
    ["an export in two blocks"] = { "wl,n\n" .. lines "$um,$n" .. "\nwl,k\n" .. lines "$um,$k" },
    ["that export from a spreadsheet"] = {
      ("wl;n\n" .. lines "$um;$n" .. ";\nwl;k\n" .. lines "$um;$k"):gsub("%.", ",") .. "",
    },
    ["an ellipsometer's"] = { "Opt. Const. of Layer 2 vs. nm\nWavelength(nm)\tn\tk\t\n" .. lines "$nm\t$n\t$k\t" },
    ["Sopra's"] = { "VERSION*1*\nFORMAT*1*\nPOINTS*61*\n" .. lines "DATA1*$i*$nm*$n*$k*" .. "EOF*\n" },
    ["in eV and eps"] = { "# Energy (eV)  Re(eps)  Im(eps)\n" .. lines "$eV $re $im" },
    ["in Greek"] = { "\u{3BB} (\u{B5}m);\u{3B5}2;\u{3B5}1\n" .. lines "$um;$im;$re" },
    ["headed with units below"] = { "f,k,n\n[THz],,\n" .. lines "$THz,$k,$n" },
    ["in wavenumbers"] = { "wavenumber (cm-1)|n|k\n" .. lines "$cm|$n|$k" },
    ["a data frame"] = { ",wavelength_nm,n,k\n" .. lines "$i,$nm,$n,$k" },
    ["unsorted and repeated"] = { "nm,n,k\n" .. lines("$nm,$n,$k", shuffled) },
    bare = { lines "$m $n $k", { file_unit = "m", quantity = "nk" } },
    ["bare, with negative loss"] = { lines "$eV $re $minus", { file_unit = "eV", loss = "negative" } },
    wide = { lines "$eV $nm $re $im $n $k", { columns = { 2, 5, 6 }, file_unit = "nm", quantity = "nk" } },
  } do
    it(name, function()
      local medium = load(case[1], case[2])
      for _, row in ipairs(ROWS) do
        local eps = medium:at(0, u.omega(row.nm)).eps
        assert.near(row.re, eps.re, 1e-10)
        assert.near(row.im, eps.im, 1e-10)
      end
      assert.near(permittivity(2), medium:at(0, 2 * u.eV).eps.re, 1e-3)
    end)
  end
end)

describe("the formulas", function()
  -- At 2 micrometres, worked by hand from their definitions.
  for number, case in ipairs {
    { "0.5 1 1 3 4", math.sqrt(1.5 + 4 / 3 - 1) },
    { "0.5 1 1 3 16", math.sqrt(1.5 + 4 / 3 - 1) },
    { "2 1 -2 0.25 2", math.sqrt(3.25) },
    { "2 1 2 3 1 0 0 4 1 0.5 -1 0 0 0.25 1", math.sqrt(2 + 4 + 0.25 + 0.5) },
    { "1 0.5 -1 0.125 2", 1.75 },
    { "0.1 1 4.25 2 8.25", 1.6 },
    { "1 3.972 15.776784 0.25 0.0625 0.015625", 6 },
    { "0.1 0.1 2 0.05", 2 },
    { "2 3 1 4 1 1", math.sqrt(5) },
  } do
    it("give n by number " .. number, function()
      local yaml = "DATA:\n  - type: formula %d\n    wavelength_range: 1.99 2.01\n    coefficients: %s\n"
      assert.near(case[2], index_of(load(yaml:format(number, case[1])), u.omega(2000)), 1e-12)
    end)
  end
end)

describe("bad data are refused with their cause:", function()
  for cause, bytes in pairs {
    ['pass file_unit = "nm"'] = lines "$nm $n $k",
    ['pass quantity = "nk" or "eps"'] = "nm,a,b\n" .. lines "$nm,$n,$k",
    ['pass loss = "negative"'] = "eV,e1,e2\n" .. lines "$eV,$re,$minus",
    ["line 63: k = -0.001 is gain"] = CSV .. "1100,0.2,-0.001\n",
    ["columns = { 1, 2, 3 }"] = lines "$nm $n $k $re",
    ['column 3 is headed "k", but holds no numbers'] = "nm,n,k\n" .. lines "$nm,$n,",
    ["has only k"] = "DATA:\n- type: tabulated k\n  data: |\n" .. lines "    $um $k",
    ["too few rows"] = "wl,n,k\n0.5,1.5,0\n0.5,1.5,0\n",
    ["line 8: the k \"x\""] = YAML:gsub("(0%.376 %S+) %S+", "%1 x"),
    ["must be above 0"] = CSV .. "0,1,1\n",
    ["line 2: it is not valid YAML"] = "DATA:\n\t- type: formula 1\n",
    ["nested deeper than the limit of 32"] = "DATA: " .. ("["):rep(1000),
    ["limit of 16 MB"] = "DATA: " .. (" "):rep(17 << 20),
    ["is not one of"] = "a: &a [1]\nDATA: [*a, *a]\n",
    ["no real index"] = "DATA:\n- type: formula 3\n  wavelength_range: 1 2\n  coefficients: -1\n",
  } do
    it(cause, function() refused(cause, load, bytes) end)
  end

  it("a frequency outside them", function()
    local medium = load(CSV)
    refused("has data for wavelengths from 352 to 1072 nm", medium.at, medium, 0, u.omega(1073))
    refused("is needed at", medium.fit, medium, { wavelengths = { 300, 900 } })
    refused("is needed at", cw.mie, { geometry = cw.sphere { radius = 9, medium = medium }, omega = 1 })
  end)

  it("lists of different lengths, and a function with gain", function()
    refused("'n' has 1 items", cw.media.from_table, { wavelength = { 1, 2 }, n = { 1 } })
    refused("which is gain", cw.media.from_function, { eps = function() return 2, -1 end, omega = { 1, 2 } })
    assert.equal(0, load(CSV .. "1100,0.2,-0.001\n", { clip_gain = true }):at(0, u.omega(1100)).eps.im)
  end)

  it("or read, however they are mangled", function()
    math.randomseed(11)
    local pieces = { ",", "\n", '"', "-", " ", "1e300", "0", "#", ":", "[", "&a ", "*a", "wl,k\n", "\t", "formula 4" }
    for round = 1, tonumber(os.getenv "CLOAKWAVE_FUZZ_ROUNDS") or 300 do
      local bytes = (round % 2 == 0 and YAML or CSV):sub(1, math.random(400))
      for _ = 1, math.random(3) do
        local at = math.random(#bytes + 1)
        bytes = bytes:sub(1, at - 1) .. pieces[math.random(#pieces)] .. bytes:sub(at + math.random(0, 3))
      end
      local ok, result = pcall(function() return load(bytes):at(0, u.omega(370)).eps.re end)
      assert(ok and math.abs(result) < math.huge or tostring(result):find "^[^:]*materials_spec.lua:%d+: ", result)
    end
  end)
end)

describe("a fit", function()
  local function misfit(fitted, rows)
    local sum = 0
    for _, row in ipairs(rows) do
      local eps = fitted:at(0, u.omega(row.nm)).eps
      sum = sum + ((eps.re - row.re) ^ 2 + (eps.im - row.im) ^ 2) / (row.re ^ 2 + row.im ^ 2)
    end
    return math.sqrt(sum / #rows)
  end

  it("finds the poles behind a table, reports its misfit, repeats, and plots", function()
    local fitted, report = load(CSV):fit { tolerance = 1e-5, plot = folder .. "/fit.png" }
    assert.equal(3, report.poles)
    assert.near(0, misfit(fitted, ROWS), 1e-5)
    assert.near(report.rms, misfit(fitted, ROWS), 1e-9)
    assert.same(report, select(2, load(CSV):fit { tolerance = 1e-5 }))
    support.output { "pngcheck", folder .. "/fit.png" }
  end)

  it("warns short of its tolerance, with advice that works", function()
    local warning = support.warnings(function() load(CSV):fit { tolerance = 1e-5, max_poles = 1 } end)
    local tolerance = tonumber(warning:match "raise 'max_poles'.*tolerance = (%S+)$")
    assert.equal("", (support.warnings(function() load(CSV):fit { tolerance = tolerance, max_poles = 1 } end)))
  end)

  it("follows random lines in any units, and is passive everywhere", function()
    math.randomseed(4)
    for _ = 1, 12 do
      local scale, poles = 10 ^ (24 * math.random() - 12), {}
      for i = 1, math.random(3) do
        poles[i] = cw.poles.lorentz {
          omega = scale * 4 * math.random(), gamma = scale * (0.05 + math.random()), strength = 10 ^ math.random(-1, 3),
        }
      end
      poles[#poles + 1] = cw.poles.debye { tau = 1 / scale, strength = math.random() }
      local truth = cw.medium { eps = 1 + 5 * math.random(), eps_poles = poles }
      local function eps(omega) return truth:at(0, omega).eps end
      local data = cw.media.from_function { omega = { scale, 3 * scale }, eps = eps }
      local fitted, report = data:fit { tolerance = 1e-3 }
      assert.near(0, report.rms, 1e-3)
      for _, pole in ipairs(fitted.eps_poles) do
        assert.is_true(pole.gamma >= 0 and (pole.strength or pole.plasma) >= 0 and fitted.eps.radial >= 1)
      end
    end
  end)
end)

describe("in time", function()
  local function scene(medium, background, omega)
    return {
      radius = 60, duration = 60 * u.fs, background = background,
      geometry = { cw.sphere { radius = 40, medium = medium } },
      incident = cw.waves.plane {
        direction = { 1, 0, 0 }, polarization = { 0, 0, 1 },
        signal = cw.signals.gaussian { omega = omega or u.omega(560), width = 3 * u.fs, delay = 22 * u.fs },
      },
    }
  end

  it("a metal sphere in water goes from a table to a spectrum that agrees with the data to the misfit", function()
    local metal, omega = load(CSV), { u.omega(496), u.omega(532), u.omega(568), u.omega(628) }
    local keys = scene(metal, cw.media.water { unit = "nm" })
    local warning, sim = support.warnings(function() return cw.simulation(keys) end)
    local water, fit = table.unpack(sim:info().fits)
    assert.matches(("misfit of its permittivity, %.2g rms"):format(fit.rms), warning, 1, true)
    assert.is_true(fit.largest < 3e-3 and water.largest < 0.02)
    local background = cw.medium { index = tonumber(warning:match "index = ([%d.]+)") }
    local monitor = cw.monitors.cross_sections { omega = omega }
    sim:run { monitor }
    for i, area in ipairs(monitor:result().extinction) do
      local mie = cw.mie { geometry = keys.geometry, background = background, omega = omega[i] }
      assert.near(1, area / mie:cross_sections().extinction, 5 * fit.largest)
    end
    local fitted = _G.load("return (...):" .. warning:match "medium:(fit %b{})")(metal)
    assert.equal("", (support.warnings(function() return cw.simulation(scene(fitted, background)) end)))
  end)

  it("a pulse outside the data is an error, and outside a built-in fit a warning before the set-up", function()
    refused("is needed at", cw.simulation, scene(load(CSV), nil, u.omega(2000)))
    cw.configure { on_warning = function(message) error(message, 0) end }
    local keys = scene(cw.media.gold { unit = "m" })
    keys.lmax, keys.mesh = 2000, cw.mesh.uniform { elements = 10000, degree = 47 } -- refused, if it came to that
    local _, failure = pcall(cw.simulation, keys)
    cw.configure { on_warning = false }
    assert.matches("the fit of gold holds", failure)
  end)

  it("a pole of negative strength needs a sum that absorbs at all frequencies", function()
    local function medium(strength)
      return cw.medium { eps_poles = {
        cw.poles.lorentz { omega = 2 * u.eV, gamma = 0.5 * u.eV, strength = 1 },
        cw.poles.lorentz { omega = 2.3 * u.eV, gamma = 0.02 * u.eV, strength = strength },
      } }
    end
    refused("add up to gain", cw.simulation, scene(medium(-0.016)))
    refused("add up to gain", cw.mie, { geometry = scene(medium(-0.016)).geometry, omega = 2.3 * u.eV })
    local keys, monitor = scene(medium(-0.012)), cw.monitors.cross_sections { omega = 2.2 * u.eV }
    cw.simulation(keys):run { monitor }
    local mie = cw.mie { geometry = keys.geometry, omega = 2.2 * u.eV }
    assert.near(1, monitor:result().absorption[1] / mie:cross_sections().absorption, 1e-4)
  end)
end)

describe("published values", function()
  it("are met by a fit of silicon with a negative term", function() exact.values "negative-strength" end)

  it("are met by the built-in materials", function()
    -- The indices at 587.56 or 589.3 nm, and rows of the measured tables.
    for _, case in ipairs {
      { "silica", 587.56, 1.45846, 0, 1e-5 },
      { "bk7", 587.56, 1.5168, 0, 1e-5 },
      { "water", 589.3, 1.3333, 0, 2e-4 },
      { "silicon", 600, 3.94, 0.02, 5e-3 },
      { "gold", 659.5, 0.14, 3.697, 0.04, "johnson-christy" },
      { "silver", 548.6, 0.06, 3.586, 0.015, "johnson-christy" },
    } do
      local name, nm, n, k, limit, source = table.unpack(case)
      local eps = cw.media[name]({ unit = "nm", source = source }):at(0, u.omega(nm)).eps
      assert.near(0, math.sqrt((eps.re - n * n + k * k) ^ 2 + (eps.im - 2 * n * k) ^ 2) / (n * n + k * k), limit)
    end
  end)
end)
