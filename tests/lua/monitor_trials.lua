-- Random scenes for the monitors, from the smallest and faintest spheres to the densest, and their exact results.
-- A trial gives rows { label, miss, error, size }: what a result misses by, the monitor's `error`, and the size that
-- the monitor's tolerance is relative to.
local cw = require "cloakwave"

local trials = {}

local function between(low, high)
  return low * (high / low) ^ math.random()
end

local function pick(...)
  return (select(math.random(select("#", ...)), ...))
end

local function direction()
  local z, phi = 2 * math.random() - 1, 2 * math.pi * math.random()
  return { math.sqrt(1 - z * z) * math.cos(phi), math.sqrt(1 - z * z) * math.sin(phi), z }
end

local function scaled(vector, factor)
  return { vector[1] * factor, vector[2] * factor, vector[3] * factor }
end

---A medium for a body of size parameter `size` at the frequency `omega`. It is at most a few wavelengths across.
---@return cw.Medium, string
local function medium(omega, size, clear)
  local dense = math.min(1e12, math.max(4, (5 / size) ^ 2))
  local kind = clear and pick("faint", "clear", "magnetic") or pick("faint", "clear", "magnetic", "weak", "conductor",
    "faint loss", "metal", "debye", "anisotropic")
  local keys = { eps = between(1.2, 4) }
  if kind == "faint" then
    keys = { [pick("eps", "mu")] = 1 + pick(1, -1) * between(1e-8, 1e-2) }
  elseif kind == "clear" then
    keys.eps = between(1.1, dense)
  elseif kind == "magnetic" then
    keys.mu = between(0.5, 2)
  elseif kind == "weak" then
    keys[pick("eps_poles", "mu_poles")] = { cw.poles.conductivity { sigma = omega * between(1e-10, 1e-2) } }
  elseif kind == "conductor" then
    keys.eps_poles = { cw.poles.conductivity { sigma = omega * between(1e-2, math.min(1e12, 1e4 / size ^ 2)) } }
  elseif kind == "faint loss" then
    keys = { eps_poles = { cw.poles.drude { plasma = omega * between(1e-4, 1e-1), gamma = omega * between(1e-2, 1) } } }
  elseif kind == "metal" then
    keys.eps_poles = { cw.poles.drude { plasma = omega * between(1, 10), gamma = omega * between(1e-3, 1) } }
  elseif kind == "debye" then
    keys.eps_poles = { cw.poles.debye { tau = between(1e-6, 1e2) / omega, strength = between(1e-3, 3) } }
  else
    keys.eps = { radial = between(1, 2), tangential = between(2, 4) }
  end
  return cw.medium(keys), kind
end

---One to three layers in any unit, a pulse, and frequencies in its band. Layer `clear` is transparent.
local function scene(clear)
  local radius, size = pick(1, between(1e-9, 1e3)), pick(between(1e-8, 1), between(0.3, 5))
  local omega, count = size / radius, math.random(3)
  local made = { geometry = {}, edges = { 0 }, omega = { omega * between(0.6, 1), omega * between(1, 1.4) } }
  local names = { ("x = %.2g"):format(size) }
  for i = 1, count do
    made.edges[i + 1] = radius * (i == count and 1 or (i + 0.6 * (math.random() - 0.5)) / count)
    local filling, name = medium(omega, size, clear and (clear - 1) % (count + 1) == i - 1)
    made.geometry[i] = i == 1 and cw.sphere { radius = made.edges[2], medium = filling }
      or cw.shell { inner = made.edges[i], outer = made.edges[i + 1], medium = filling }
    names[i + 1] = name
  end
  made.signal = cw.signals.gaussian { omega = omega, delay = (21 + size) / omega, width = 3 / omega }
  made.keys = {
    radius = radius * pick(1, 1.5),
    duration = (45 + between(20, 200) + 20 * size) / omega,
    tolerance = pick(1e-6, 1e-6, 1e-4, 1e-8),
    geometry = made.geometry,
  }
  made.name = ("%s, tolerance %g"):format(table.concat(names, ", "), made.keys.tolerance)
  return made, radius
end

local function distance(a, b)
  local largest = 0
  for i = 1, 3 do
    local gap = math.sqrt((a[i].re - b[i].re) ^ 2 + (a[i].im - b[i].im) ^ 2)
    largest = gap <= largest and largest or gap
  end
  return largest
end

local ZERO = { { re = 0, im = 0 }, { re = 0, im = 0 }, { re = 0, im = 0 } }

---Points in every layer, and round the body.
local function points_of(made)
  local points = {}
  for i = 2, #made.edges do
    points[i - 1] = scaled(direction(), made.edges[i - 1] + (made.edges[i] - made.edges[i - 1]) * between(0.1, 0.9))
  end
  points[#points + 1] = scaled(direction(), made.keys.radius * 0.999)
  return { table.unpack(points, pick(1, #points)) }
end

local function field_rows(rows, label, result, k, points, sample)
  local miss, size = 0, 0
  for i, point in ipairs(points) do
    local exact = { sample(table.unpack(point)) }
    local gap = distance(exact, result.values[k][i])
    miss, size = gap <= miss and miss or gap, math.max(size, distance(exact, ZERO))
  end
  rows[#rows + 1] = { label, miss, result.error[k], size, warned = result.warned }
end

---Areas, the far field and fields under a plane wave, against the Mie series.
---@param measure fun(monitor: table): table, boolean gives a result, and whether it warned
---@return table[] rows, string name, number tolerance
function trials.plane(measure)
  local made = scene()
  made.keys.incident = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = made.signal }
  local field, part, points = pick("E", "H", "D", "B"), pick("total", "total", "scattered"), points_of(made)
  local areas = cw.monitors.cross_sections { omega = made.omega }
  local fields = cw.monitors.fields { omega = made.omega, points = points, field = field, part = part }
  local sim <close> = cw.simulation(made.keys)
  sim:run { areas, fields }
  local rows, found, values = {}, measure(areas), measure(fields)
  for k, omega in ipairs(made.omega) do
    local mie = cw.mie { geometry = made.geometry, omega = omega }
    for key, area in pairs(mie:cross_sections()) do
      if key ~= "omega" and found[key] then
        rows[#rows + 1] = { key, math.abs(found[key][k] - area), found.error[k], area, warned = found.warned }
      end
    end
    field_rows(rows, part .. " " .. field, values, k, points, function(x, y, z)
      return mie:sample(field, x, y, z, part)
    end)
    rows[#rows].rounding = 1e-15 -- inside the body, the series' scattered field is the total less the incident one
  end
  return rows, made.name, made.keys.tolerance
end

---Decay rates, radiated power and fields of a dipole in any layer or outside, against cw.solve.
function trials.dipole(measure)
  local layer = math.random(12)
  local made, radius = scene(layer)
  layer = (layer - 1) % #made.edges + 1
  local inner, outer = made.edges[layer], made.edges[layer + 1] or 2 * radius
  local dipole = {
    position = scaled(direction(), inner + (outer - inner) * (0.35 + 0.3 * math.random())),
    moment = direction(),
    kind = pick("electric", "electric", "magnetic"),
    signal = made.signal,
  }
  made.keys.radius = math.max(made.keys.radius, outer)
  made.keys.sources = cw.waves.dipole(dipole)
  local field, points = pick("E", "H"), points_of(made)
  local decay, far = cw.monitors.decay_rate { omega = made.omega }, cw.monitors.far_field { omega = made.omega }
  local fields = cw.monitors.fields { omega = made.omega, points = points, field = field }
  local sim <close> = cw.simulation(made.keys)
  sim:run { decay, far, fields }
  local rows, rates, values = {}, measure(decay), measure(fields)
  local power, towards = measure(far), direction()
  for k, omega in ipairs(made.omega) do
    local exact = cw.solve { geometry = made.geometry, omega = omega, sources = made.keys.sources, tolerance = 1e-10 }
    for _, key in ipairs { "total", "radiative" } do
      local rate = exact:decay_rate()[key]
      rows[#rows + 1] = { key, math.abs(rates[key][k] - rate), rates.error[k], rate, warned = rates.warned }
    end
    -- The power is half the integral of |F|^2, so this is the root mean square of F and its error.
    local size = math.sqrt(power.power[k] / (2 * math.pi))
    rows[#rows + 1] = { "amplitude", distance(exact:amplitude(towards), far:amplitude(towards)[k]),
      2 * size * power.error[k] / power.power[k], 2 * size, warned = power.warned }
    field_rows(rows, field, values, k, points, function(x, y, z) return exact:sample(field, x, y, z) end)
  end
  return rows, ("%s, %s dipole in layer %d"):format(made.name, dipole.kind, layer), made.keys.tolerance
end

---Runs one trial. Each of its results must lie within its `error`, and within the tolerance unless it warned.
---@param kind "plane"|"dipole"
---@param seed integer
---@return string[] faults, table[] rows, string name, string[] warnings
function trials.run(kind, seed)
  math.randomseed(seed)
  local warnings, faults = {}, {}
  cw.configure { on_warning = function(message) warnings[#warnings + 1] = message end }
  local rows, name, tolerance = trials[kind](function(monitor)
    local before, result = #warnings, monitor:result()
    result.warned = #warnings > before
    return result
  end)
  cw.configure { on_warning = false }
  for _, row in ipairs(rows) do
    local label, miss, estimate, size = table.unpack(row)
    local covered = miss <= estimate + 1e-10 * size + (row.rounding or 0)
    if not covered or not (row.warned or miss <= math.max(1e-4, 100 * tolerance) * size + (row.rounding or 0)) then
      faults[#faults + 1] = ("%s %d (%s): %s misses by %.2g of its size, with an error of %.2g%s"):format(kind, seed,
        name, label, miss / size, estimate / size, row.warned and "" or " and no warning")
    end
  end
  return faults, rows, name, warnings
end

---Raises the faults of some trials. Most trials must not warn, or the check of the tolerance would be empty.
function trials.assert_sound(kind, first, last)
  local faults, warned = {}, 0
  for seed = first, last do
    local own, _, _, warnings = trials.run(kind, seed)
    table.move(own, 1, #own, #faults + 1, faults)
    warned = warned + math.min(1, #warnings)
  end
  assert(#faults == 0, table.concat(faults, "\n"))
  assert(warned <= (last - first + 1) / 5, ("%d trials warned"):format(warned))
end

return trials
