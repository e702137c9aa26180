-- Passive poles for a permittivity that is known over a band. src/media/fit.c finds them.
local core = require "cloakwave.core.materials"
local errors = require "cloakwave.internal.errors"
local general = require "cloakwave.medium"
local pole = require "cloakwave.internal.media.pole"

local fit = {}

local FORMULA_ROWS = 200 -- stand for the measurements where there are none
local FEWEST_ROWS = 8 -- with fewer in the band, interpolated values count as much
local FEWEST_SAMPLES, MOST_SAMPLES = 48, 2000
local BETWEEN_ROWS = 0.05 -- the weight of an interpolated value: enough to keep the fit from swinging there

---@class cw.FitReport
---@field poles integer
---@field rms number of |fit - eps| / |eps| at the data's rows
---@field largest number

---@param low number
---@param high number
---@param count integer
---@return number[] geometrically spaced, with both ends
function fit.spread(low, high, count)
  local list = {}
  for i = 1, count do
    list[i] = low * (high / low) ^ ((i - 1) / (count - 1))
  end
  return list
end

---The frequencies at which a fit is judged.
---@param data cw.MaterialData
---@param low number
---@param high number
---@return number[]
function fit.rows(data, low, high)
  local rows = {}
  for _, omega in ipairs(data.rows or {}) do
    rows[#rows + 1] = omega >= low * (1 - 1e-9) and omega <= high * (1 + 1e-9) and omega or nil
  end
  return rows[1] and rows or fit.spread(low, high, FORMULA_ROWS)
end

---What the engine reads: the rows, and values between them where they are few. Frequencies are over `high`.
---@param data cw.MaterialData
---@param rows number[]
---@param low number
---@param high number
---@return number[]
local function samples_of(data, rows, low, high)
  local samples, last = {}, 0
  local function add(omega, weight)
    local re, im = data:at(omega)
    if omega > last * (1 + 1e-9) and re * re + im * im > 1e-200 then
      table.move({ omega / high, re, im, weight }, 1, 4, #samples + 1, samples)
      last = omega
    end
  end
  local between, parts = #rows < FEWEST_ROWS and 0.999 or BETWEEN_ROWS, math.ceil(FEWEST_SAMPLES / #rows)
  local function reach(omega, weight)
    for i, inner in ipairs(last > 0 and omega > last * (1 + 1e-6) and fit.spread(last, omega, parts + 1) or {}) do
      if i > 1 and i <= parts then
        add(inner, between)
      end
    end
    add(omega, weight)
  end
  if low < rows[1] * (1 - 1e-6) then
    add(low, between)
  end
  for i = 1, #rows, math.ceil(#rows / MOST_SAMPLES) do
    reach(rows[i], 1)
  end
  reach(high, between)
  return samples
end

---@param found table from the engine
---@param omega number over the band's top
---@return number re, number im
local function value_of(found, omega)
  local re, im = found.high_frequency, 0
  for _, term in ipairs(found) do
    local a, b = term.stiffness - omega * omega, term.damping * omega
    local scale = term.strength / (a * a + b * b)
    re, im = re + scale * a, im + scale * b
  end
  return re, im
end

---The misfit of any permittivity.
---@param data cw.MaterialData
---@param rows number[]
---@param eps fun(omega: number): number, number
---@return { rms: number, largest: number }
function fit.misfit(data, rows, eps)
  local sum, largest = 0, 0
  for _, omega in ipairs(rows) do
    local re, im = data:at(omega)
    local fit_re, fit_im = eps(omega)
    local square = ((fit_re - re) ^ 2 + (fit_im - im) ^ 2) / math.max(re * re + im * im, 1e-200)
    sum, largest = sum + square, math.max(largest, square)
  end
  return { rms = math.sqrt(sum / #rows), largest = math.sqrt(largest) }
end

---@class cw.FitRequest
---@field low number the band, within the data's
---@field high number
---@field tolerance number
---@field max_poles integer
---@field quick? boolean
---@field sharp? boolean allow lines that are narrow enough to follow single rows
---@field guard? number[] a wider band that is to hold no sharp line

---@param data cw.MaterialData
---@param request cw.FitRequest
---@return cw.Medium
---@return cw.FitReport
function fit.poles(data, request)
  local low, high, guard = request.low, request.high, request.guard or { 0, 0 }
  local rows = fit.rows(data, low, high)
  local samples = samples_of(data, rows, low, high)
  if #samples < 8 then
    errors.raise("%s cannot be fitted over %s: the band is too narrow, or the permittivity is 0", data.name,
      data:show(low, high))
  end
  local found = core.fit {
    samples = samples, tolerance = request.tolerance, max_poles = request.max_poles,
    guard_low = guard[1] / high, guard_high = guard[2] / high, quick = request.quick, sharp = request.sharp,
  }
  local poles = {}
  for i, term in ipairs(found) do
    poles[i] = pole.of_term {
      strength = term.strength * high ^ 2, damping = term.damping * high, stiffness = term.stiffness * high ^ 2,
    }
  end
  local medium = general { eps = found.high_frequency, eps_poles = poles }
  local report = fit.misfit(data, rows, function(omega) return value_of(found, omega / high) end)
  report.poles = #poles
  medium.band = { name = data.name, low = low, high = high, unit = data.unit }
  return medium, report
end

return fit
