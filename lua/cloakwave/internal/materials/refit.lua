-- medium:fit, and its plot.
local Data = require "cloakwave.internal.materials.data"
local errors = require "cloakwave.internal.errors"
local fit = require "cloakwave.internal.materials.fit"
local medium = require "cloakwave.internal.media.medium"
local options = require "cloakwave.internal.options"
local pole = require "cloakwave.internal.media.pole"
local runtime = require "cloakwave.internal.runtime"
local units = require "cloakwave.internal.units"

local CONTEXT = "medium:fit"
local WORTH_SHARP = 0.98 -- narrow lines may ripple between the rows, so they are the last resort
local PLOTTED, MOST_MARKERS = 400, 80

---@class cw.FitOptions
---@field wavelengths? number[] { low, high } in vacuum; default: all the data
---@field tolerance? number of the rms misfit; default 0.01
---@field max_poles? integer default 12
---@field plot? string the path of a picture of the fit over the data
local RULES = {
  wavelengths = Data.band_rule:optional(),
  tolerance = options.between(0, 1):default(0.01),
  max_poles = options.integer(0, pole.MAX_POLES):default(12),
  plot = options.text:optional(),
}

---A medium of poles as data, so that one with gain outside its band can be made passive.
---@param self cw.Medium
---@param wavelengths? number[]
---@return cw.MaterialData
local function data_of_poles(self, wavelengths)
  if not medium.is_dielectric(self) then
    errors.raise("%s: the medium must be uniform and isotropic, with a permeability of 1", CONTEXT)
  end
  local band = wavelengths
    and { name = "the medium", low = 2 * math.pi / wavelengths[2], high = 2 * math.pi / wavelengths[1] }
  return medium.data_of(self, band) or errors.raise("%s: 'wavelengths' is missing; give { low, high }", CONTEXT)
end

---@param omegas number[]
---@param eps fun(omega: number): number, number
---@return number[] wavelengths, number[] n, number[] k
local function indices(omegas, eps)
  local wavelengths, n, k = {}, {}, {}
  for i = 1, #omegas, math.ceil(#omegas / PLOTTED) do
    local re, im = eps(omegas[i])
    local size = math.sqrt(re * re + im * im)
    wavelengths[#n + 1], k[#n + 1] = 2 * math.pi / omegas[i], math.sqrt(math.max(0, size - re) / 2)
    n[#n + 1] = math.sqrt(math.max(0, size + re) / 2)
  end
  return wavelengths, n, k
end

---@param path string
---@param data cw.MaterialData
---@param fitted cw.Medium
---@param report cw.FitReport
local function plot(path, data, fitted, report)
  local low, high, unit = fitted.band.low, fitted.band.high, data.unit and units.name(data.unit)
  local rows, marked = fit.rows(data, low, high), {}
  for i = 1, #rows, math.ceil(#rows / MOST_MARKERS) do
    marked[#marked + 1] = rows[i]
  end
  local x, n, k = indices(marked, function(omega) return data:at(omega) end)
  local fit_x, fit_n, fit_k = indices(fit.spread(low, high, PLOTTED), data_of_poles(fitted).eps)
  require "cloakwave.plot" {
    path = path,
    title = errors.format("%s: %d poles, misfit %.2g%%", data.name:match("[^/]*$"):sub(1, 60), report.poles,
      100 * report.rms),
    xlabel = "wavelength" .. (unit and (" (%s)"):format(unit) or ""),
    ylabel = "refractive index n + ik",
    xscale = high > 20 * low and "log" or "linear",
    series = {
      { x = x, y = n, label = "n, data", style = "points", marker = "ring", color = "#0072b2" },
      { x = fit_x, y = fit_n, label = "n, fit", color = "#0072b2" },
      { x = x, y = k, label = "k, data", style = "points", marker = "ring", color = "#d55e00" },
      { x = fit_x, y = fit_k, label = "k, fit", color = "#d55e00" },
    },
  }
end

---@param self cw.Medium
---@param given? cw.FitOptions
---@return cw.Medium
---@return cw.FitReport
return function(self, given)
  local o = options.check(CONTEXT, given, RULES)
  local data = self.data or data_of_poles(self, o.wavelengths)
  o.low, o.high = data.low, data.high
  if o.wavelengths then
    o.low, o.high = 2 * math.pi / o.wavelengths[2], 2 * math.pi / o.wavelengths[1]
    data:check_covers(o.low, o.high)
  end
  local fitted, report = fit.poles(data, o)
  if report.rms > o.tolerance and report.poles == o.max_poles and data.rows then
    o.sharp = true
    local other, its_report = fit.poles(data, o)
    if its_report.rms < WORTH_SHARP * report.rms then
      fitted, report = other, its_report
    end
  end
  if report.rms > o.tolerance then
    runtime.warn("%s%s: the best passive fit of %s, with %d poles, has a misfit of %.2g, short of the tolerance %g; "
      .. "narrow 'wavelengths'%s, or accept it with tolerance = %.2g", errors.where(), CONTEXT, data.name, report.poles,
      report.rms, o.tolerance, report.poles == o.max_poles and ", raise 'max_poles'" or "",
      math.min(1, 1.1 * report.rms))
  end
  if o.plot then
    plot(o.plot, data, fitted, report)
  end
  return fitted, report
end
