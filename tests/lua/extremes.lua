-- Random layered spheres at the extremes of size and contrast, and their fields in time from the frequency domain.
-- Seed math.random first.
local cw = require "cloakwave"
local support = require "support"

local extremes = {}

local FIELDS = { "E", "H", "D", "B" }

-- In radians of the carrier. A Gaussian this wide has nothing left at zero frequency, or REACH widths away.
local WIDTH, REACH = 7.5, 7.4

---@class extremes.Case
---@field omega number
---@field tolerance number
---@field radii number[] of the interfaces, ascending
---@field geometry cw.Shell[]
---@field dipole? { position: number[], moment: number[], kind: string } in place of the plane wave
---@field words string that describe it

local function between(low, high)
  return low + (high - low) * math.random()
end

local function log_between(low, high)
  return low * (high / low) ^ math.random()
end

local function pick(list)
  return list[math.random(#list)]
end

local function toward(r)
  local z, azimuth = between(-1, 1), between(0, 2 * math.pi)
  return { r * math.sqrt(1 - z * z) * math.cos(azimuth), r * math.sqrt(1 - z * z) * math.sin(azimuth), r * z }
end

---A medium whose permittivity or permeability differs from 1 by 1e-8 to 1e12. It has no sharp resonance in the band,
---which a sum over real frequencies could not follow: so a lossless one is at most a third of a wavelength in radius.
---@return cw.Medium, string name, boolean? opaque
local function random_medium(omega, size)
  local name, contrast = pick { "eps", "eps", "mu" }, log_between(1e-8, 1e12)
  local kind = pick { "constant", "constant", "small", "conductor", "conductor", "plasma", "debye", "pec" }
  local lossless = math.min(contrast, math.max(0.3, (1 / size) ^ 2 - 1))
  local poles = {
    conductor = cw.poles.conductivity { sigma = contrast * omega },
    plasma = cw.poles.drude { plasma = math.sqrt(contrast) * omega, gamma = log_between(0.5, 100) * omega },
    debye = cw.poles.debye { strength = contrast, tau = between(0.5, 3) / omega },
  }
  if kind == "pec" then
    return cw.media.pec, kind, true
  elseif poles[kind] then
    local medium = cw.medium { [name .. "_poles"] = { poles[kind] } }
    return medium, ("%s %s %.0e"):format(name, kind, contrast), contrast * size ^ 2 > 30
  end
  local value = kind == "constant" and 1 + lossless or log_between(1e-8, 1)
  return cw.medium { [name] = value }, ("%s %.9g"):format(name, value)
end

---One to three layers, with a size parameter from 1e-8 to 3, in any unit.
---@param dipole boolean with a dipole in any layer that is not opaque, or outside
---@return extremes.Case
function extremes.case(dipole)
  local size, outer = pick { log_between(1e-8, 1e-2), log_between(1e-2, 3) }, log_between(1e-9, 1e6)
  local case = { omega = size / outer, tolerance = 10.0 ^ -math.random(4, 10), radii = { outer }, geometry = {} }
  local words, rooms = { ("size %.0e, tolerance %.0e"):format(size, case.tolerance) }, { { outer, 2 * outer } }
  for layer = math.random(3), 1, -1 do
    local medium, name, opaque = random_medium(case.omega, size)
    local inner = layer > 1 and outer * pick { between(0.3, 0.6), between(0.3, 0.6), 1 - log_between(0.003, 0.1) } or 0
    table.insert(case.geometry, cw.shell { inner = inner, outer = outer, medium = medium })
    words[#words + 1] = ("%s from %.3g"):format(name, inner / case.radii[#case.radii])
    rooms[#rooms + 1] = not opaque and inner < 0.7 * outer and { inner, outer, #words } or nil
    if inner > 0 then
      table.insert(case.radii, 1, inner)
    end
    outer = inner
  end
  if dipole then
    local inner, beyond, word = table.unpack(pick(rooms))
    local r = inner > 0 and math.sqrt(inner * beyond) or beyond * pick { 0, between(0, 0.6) }
    case.dipole = { position = toward(r), moment = toward(1), kind = pick { "electric", "magnetic" } }
    words[word or 1] = ("%s [%s dipole]"):format(words[word or 1], case.dipole.kind)
  end
  case.words = table.concat(words, "; ")
  return case
end

---Points at the centre, on both sides of each interface, in its skin and deeper, but not close to a dipole.
local function points_of(case)
  local points, clearance, position = {}, math.huge, case.dipole and case.dipole.position
  local function distance(a, b)
    return math.sqrt((a[1] - b[1]) ^ 2 + (a[2] - b[2]) ^ 2 + (a[3] - b[3]) ^ 2)
  end
  local function add(point)
    points[#points + 1] = (not position or distance(point, position) >= clearance) and point or nil
  end
  for _, r in ipairs(position and case.radii or {}) do
    clearance = math.min(clearance, 0.999 * math.abs(distance(position, { 0, 0, 0 }) - r))
  end
  add { 0, 0, 0 }
  if position then -- A wall can cancel a field, so the peak is taken a little way off it.
    local near
    repeat
      local offset = toward(0.9 * clearance)
      near = { position[1] + offset[1], position[2] + offset[2], position[3] + offset[3] }
    until distance(near, { 0, 0, 0 }) < 1.5 * case.radii[#case.radii]
    points[#points + 1] = near
  end
  for _, r in ipairs(case.radii) do
    for _, factor in ipairs { 1 - 1e-12, 1 - 1e-12, 1 + 1e-12, 1 - log_between(1e-6, 1e-2), between(0.5, 1), 1.4 } do
      add(toward(r * factor))
    end
    local offset = position and distance(position, { 0, 0, 0 }) or 0
    for _, factor in ipairs(offset > 0 and { 1 - 1e-12, 1 + 1e-12 } or {}) do
      add { position[1] * r * factor / offset, position[2] * r * factor / offset, position[3] * r * factor / offset }
    end
  end
  return points
end

local function source_of(case, signal)
  local keys = { geometry = case.geometry }
  if case.dipole then
    local own = case.dipole
    keys.sources = cw.waves.dipole { position = own.position, moment = own.moment, kind = own.kind, signal = signal }
  else
    keys.incident = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = signal }
  end
  return keys
end

local function solution_at(case, omega)
  if not case.dipole then
    return cw.mie { geometry = case.geometry, omega = omega }
  end
  local keys = source_of(case)
  keys.omega, keys.tolerance = omega, 1e-10
  return cw.solve(keys)
end

---Adds one frequency of the pulse to the sums, which go by field, and then by time, point and component.
local function add_frequency(case, x, points, delays, sums)
  local omega = case.omega * (1 + x / WIDTH)
  local solution, weight = solution_at(case, omega), math.exp(-x * x / 2) / math.sqrt(2 * math.pi)
  for _, field in ipairs(FIELDS) do
    local sum = sums[field]
    for p, point in ipairs(points) do
      for c, value in ipairs { solution:sample(field, table.unpack(point)) } do
        for t, delay in ipairs(delays) do
          local i = ((t - 1) * #points + p - 1) * 3 + c
          sum[i] = (sum[i] or 0) + weight * (value.re * math.cos(omega * delay) + value.im * math.sin(omega * delay))
        end
      end
    end
  end
end

---The largest difference between two sets of sums, each with its factor, over the peak of the first, and its field.
local function difference(a, a_factor, b, b_factor)
  local worst, where = 0, nil
  for _, field in ipairs(FIELDS) do
    local gap, peak = 0, 1e-300
    for i = 1, #a[field], 3 do
      local x, y, z = table.unpack(a[field], i, i + 2)
      peak = support.max(peak, a_factor * math.sqrt(x * x + y * y + z * z))
      for k = i, i + 2 do
        gap = support.max(gap, math.abs(a_factor * a[field][k] - b_factor * b[field][k]))
      end
    end
    if gap / peak > worst then
      worst, where = gap / peak, field
    end
  end
  return worst, where
end

---The trapezoidal rule over the pulse's spectrum, with its spacing halved until it has settled.
local function synthesize(case, points, delays)
  local sums, count = { E = {}, H = {}, D = {}, B = {} }, 32
  for k = 0, count - 1 do
    add_frequency(case, REACH * (2 * k / count - 1), points, delays, sums)
  end
  repeat
    assert(count < 2048, "the sum over frequencies does not settle")
    local before = {}
    for field, sum in pairs(sums) do
      before[field] = table.move(sum, 1, #sum, 1, {})
    end
    for k = 0, count - 1 do
      add_frequency(case, REACH * ((2 * k + 1) / count - 1), points, delays, sums)
    end
    count = 2 * count
  until difference(sums, 1, before, 2) < case.tolerance / 3
  return sums, 2 * REACH / count
end

---The largest error of E, H, D or B over that field's peak, for a Gaussian pulse.
---@param case extremes.Case
---@return number error
---@return string warnings of the simulation
---@return string? field with that error
---@return cw.Info
function extremes.error(case)
  local width, outer = WIDTH / case.omega, case.radii[#case.radii]
  local delay = 8 * width + 2 * outer
  local keys = source_of(case, cw.signals.gaussian { omega = case.omega, delay = delay, width = width })
  keys.radius, keys.duration, keys.tolerance = 1.5 * outer, delay + 4 * width, case.tolerance
  local warnings, sim = support.warnings(function() return cw.simulation(keys) end)
  local points, delays, values = points_of(case), {}, { E = {}, H = {}, D = {}, B = {} }
  for t, phase in ipairs { -9.3, -1.1, 0, 0.8, 1.6, 12.2, 29 } do
    delays[t] = phase / case.omega
    sim:advance(delay + delays[t])
    for _, field in ipairs(FIELDS) do
      for _, point in ipairs(points) do
        table.move({ sim:sample(field, table.unpack(point)) }, 1, 3, #values[field] + 1, values[field])
      end
    end
  end
  local info = sim:info()
  sim:close()
  local sums, spacing = synthesize(case, points, delays)
  local error, field = difference(sums, spacing, values, 1)
  return error, warnings, field, info
end

---Asserts that a random case meets its tolerance. Only the tightest may come with a warning, of round-off.
---@param seed integer
---@param dipole boolean
function extremes.check(seed, dipole)
  math.randomseed(seed)
  local case = extremes.case(dipole)
  local error, warnings, field = extremes.error(case)
  assert(error <= case.tolerance, ("%s errs by %.1e: %s"):format(field, error, case.words))
  assert(warnings == "" or case.tolerance < 1e-9 and warnings:find "rounding", warnings)
end

---Asserts that a metal ball, in metres and siemens, meets its tolerance without a warning.
---@param ball { hertz: number, radius: number, conductivity: number, permeability?: number, tolerance: number }
function extremes.check_ball(ball)
  local VACUUM_IMPEDANCE, LIGHT = 376.73, 299792458
  local poles = { cw.poles.conductivity { sigma = ball.conductivity * VACUUM_IMPEDANCE } }
  math.randomseed(1)
  local error, warnings, field = extremes.error {
    omega = 2 * math.pi * ball.hertz / LIGHT,
    tolerance = ball.tolerance,
    radii = { ball.radius },
    geometry = { cw.sphere { radius = ball.radius, medium = cw.medium { eps_poles = poles, mu = ball.permeability } } },
  }
  assert(error <= ball.tolerance, ("%s errs by %.1e"):format(field, error))
  assert(warnings == "", warnings)
end

return extremes
