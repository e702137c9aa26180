-- Gives a simulation media that it can step in time: each measured medium is fitted over the band of the waves.
local errors = require "cloakwave.internal.errors"
local fit = require "cloakwave.internal.materials.fit"
local general = require "cloakwave.medium"
local media = require "cloakwave.internal.media.medium"
local runtime = require "cloakwave.internal.runtime"

local scene = {}

local TOLERANCE, MAX_POLES = 1e-3, 8 -- measurements are rarely better, and each pole slows a run
local NOTABLE = 0.01 -- the misfit of a constant background that is worth advice

---The part of a band in which a Gaussian pulse has over 1% of its peak amplitude, if the band ends where it has 1e-6.
local FITTED = math.sqrt(math.log(1e-2) / math.log(1e-6))

---@class cw.SceneFit: cw.FitReport
---@field name string
---@field wavelengths number[] { low, high }

---@class cw.SceneBand
---@field low number where the waves end
---@field high number
---@field carrier number

---@param data cw.MaterialData
---@param band cw.SceneBand
---@return number low, number high
local function fitted_band(data, band)
  local centre = band.carrier
  data:check_covers(centre, centre)
  local above = FITTED * (band.high - centre)
  local below = band.low > 0 and FITTED * (centre - band.low) or above
  local low, high = math.max(centre - below, centre / 10), centre + math.max(above, 1e-3 * centre)
  if not data:covers(math.max(low, centre - below / 2), centre + above / 2) then
    runtime.warn("%s%s has data for %s, but the waves are strong at %s; results beyond the data are not those of the "
      .. "real material. Use a longer pulse, or data that reach further", errors.where(), data.name,
      data:show(data.low, data.high), data:show(low, high))
  end
  local tail = 0.24 * (band.high - band.low) -- a simulation expects a fit to hold in the middle half of its band
  return math.max(math.min(low, band.low + tail), data.low), math.min(math.max(high, band.high - tail), data.high)
end

---@param data cw.MaterialData
---@param low number
---@param high number
---@param report cw.FitReport
---@return cw.SceneFit
local function record(data, low, high, report)
  report.name, report.wavelengths = data.name, { 2 * math.pi / high, 2 * math.pi / low }
  return report
end

---A number rounded to four digits, towards `direction`.
---@param value number
---@param direction fun(value: number): number
---@return number
local function rounded(value, direction)
  local step = 10 ^ (math.floor(math.log(value, 10)) - 3)
  return direction(value / step) * step
end

---@param data cw.MaterialData
---@param band cw.SceneBand
---@param tolerance number the simulation's
---@return cw.Medium
---@return cw.SceneFit
local function fit_part(data, band, tolerance)
  local low, high = fitted_band(data, band)
  local fitted, report = fit.poles(data, {
    low = low, high = high, tolerance = TOLERANCE, max_poles = MAX_POLES, guard = { band.low, band.high },
    quick = true,
  })
  if report.rms > tolerance then
    runtime.warn("%s%s is fitted with %d poles over %s. The misfit of its permittivity, %.2g rms and %.2g at most, "
      .. "bounds the agreement with the data, and 'tolerance' does not. To choose the fit yourself, use "
      .. "medium:fit { wavelengths = { %.4g, %.4g }, tolerance = %.2g }", errors.where(), data.name, report.poles,
      data:show(low, high), report.rms, report.largest, rounded(2 * math.pi / high, math.ceil),
      rounded(2 * math.pi / low, math.floor), math.min(1, math.max(0.01, 1.5 * report.rms)))
  end
  return fitted, record(data, low, high, report)
end

---In time the background has no loss and no dispersion, so it gets its value at the carrier.
---@param data cw.MaterialData
---@param band cw.SceneBand
---@param tolerance number
---@return cw.Medium
---@return cw.SceneFit
local function fit_background(data, band, tolerance)
  local low, high = fitted_band(data, band)
  local eps = data:at(band.carrier)
  if eps <= 0 then
    errors.raise("'background' is %s, which is opaque at %s; in time it must be transparent, and nearly "
      .. "non-dispersive", data.name,
      data:show(band.carrier, band.carrier))
  end
  local report = fit.misfit(data, fit.rows(data, low, high), function() return eps, 0 end)
  report.poles = 0
  if report.rms > tolerance then
    runtime.warn("%sin time the background has no loss and no dispersion, so %s is taken as a constant over %s, with "
      .. "a misfit of %.2g rms and %.2g at most. To accept that, write background = cw.medium { index = %.6g }%s",
      errors.where(), data.name, data:show(low, high), report.rms, report.largest, math.sqrt(eps),
      report.rms > NOTABLE and "; cw.solve takes the data as they are" or "")
  end
  return general { eps = eps }, record(data, low, high, report)
end

---@param part table
---@param filling cw.Medium
---@return table
local function refilled(part, filling)
  local copy = {}
  for key, value in pairs(part) do
    copy[key] = value
  end
  copy.medium = filling
  return setmetatable(copy, getmetatable(part))
end

---Replaces the measured media of checked options, and lists their fits as `fits`. A fit that was made beforehand is
---checked against the carrier now, since a metal far outside its range can take long to set up.
---@param o cw.SimulationOptions
---@param find_band fun(): cw.SceneBand called once at most
---@param carrier? number if it is known without the band
---@return boolean warned of a fit's range
function scene.prepare(o, find_band, carrier)
  local fitted, band, warned = {}, nil, false
  local function the_band()
    band = band or find_band()
    return band
  end
  local function replacement(data, how)
    if the_band().high == 0 then
      errors.raise("%s must be fitted over the band of the waves, but the scene has none; add one, or use "
        .. "medium:fit { wavelengths = { low, high } }", data.name)
    end
    local medium, report = how(data, band, o.tolerance)
    o.fits[#o.fits + 1] = report
    return medium
  end
  o.fits = {}
  local background = o.background and media.data_of(o.background)
  o.background = background and replacement(background, fit_background) or o.background
  for i, part in ipairs(o.geometry or {}) do
    local data = part.medium.data
    if data then
      fitted[data] = fitted[data] or replacement(data, fit_part)
      o.geometry[i] = refilled(part, fitted[data])
    elseif part.medium.band and not warned then
      local omega = carrier or the_band().carrier
      warned = omega > 0 and media.check_band(part.medium, omega, omega)
    end
  end
  return warned
end

return scene
