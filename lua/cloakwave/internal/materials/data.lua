-- A permittivity that is known over a band of frequencies, and not as poles.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local units = require "cloakwave.internal.units"

local ROUNDING = 1e-9

---@class cw.MaterialData
---@field name string for messages
---@field low number the band, as angular frequencies
---@field high number
---@field eps fun(omega: number): number, number within the band
---@field rows? number[] the frequencies of the measurements, ascending
---@field unit? number metres
local Data = {}
Data.__index = Data

Data.band_rule = options.rule("{ low, high }, two numbers above 0 with the lower first", function(value)
  local accept = options.between(1e-60, 1e60).accept
  local low = type(value) == "table" and rawlen(value) == 2 and accept(value[1])
  return low and accept(value[2]) and value[2] > low and { low + 0.0, value[2] + 0.0 } or nil
end)

---@param fields table
---@return cw.MaterialData
function Data.new(fields)
  return setmetatable(fields, Data)
end

---From n and k, where both are known. Without k, the medium is lossless.
---@param context string
---@param name string
---@param curves { n: cw.Curve?, k: cw.Curve? }
---@param unit? number
---@return cw.MaterialData
function Data.of_curves(context, name, curves, unit)
  local n, k = curves.n, curves.k
  if not n then
    errors.raise("%s: %s has only k, and no n; take a file that has both, or give lists of both to "
      .. "cw.media.from_table", context, name)
  end
  local shortest, longest = math.max(n.low, (k or n).low), math.min(n.high, (k or n).high)
  if shortest >= longest then
    errors.raise("%s: in %s, n and k have no wavelengths in common", context, name)
  end
  local rows, measured = nil, n.rows or k and k.rows
  for i = #(measured or {}), 1, -1 do
    rows = rows or {}
    rows[#rows + 1] = measured[i] >= shortest and measured[i] <= longest and 2 * math.pi / measured[i] or nil
  end
  local function eps(omega)
    local re, im = n.at(2 * math.pi / omega), k and k.at(2 * math.pi / omega) or 0
    return (re - im) * (re + im), 2 * re * im
  end
  return Data.new {
    name = name, low = 2 * math.pi / longest, high = 2 * math.pi / shortest, eps = eps, rows = rows, unit = unit,
  }
end

---A band as a message gives it.
---@param low number
---@param high number
---@return string
function Data:show(low, high)
  local unit = self.unit and units.name(self.unit)
  local suffix = unit and " " .. unit or ""
  if low == high then
    return errors.format("the wavelength %.6g%s (omega = %.6g)", 2 * math.pi / low, suffix, low)
  end
  return errors.format("wavelengths from %.6g to %.6g%s (omega from %.6g to %.6g)", 2 * math.pi / high,
    2 * math.pi / low, suffix, low, high)
end

---@param low number
---@param high number
---@return boolean
function Data:covers(low, high)
  return low >= self.low * (1 - ROUNDING) and high <= self.high * (1 + ROUNDING)
end

---@param low number
---@param high number
function Data:check_covers(low, high)
  if not self:covers(low, high) then
    errors.raise("%s has data for %s, but is needed at %s; check the units, or use data that reach there", self.name,
      self:show(self.low, self.high), self:show(low, high))
  end
end

---@param omega number
---@return number re, number im
function Data:at(omega)
  self:check_covers(omega, omega)
  return self.eps(math.max(self.low, math.min(self.high, omega)))
end

return Data
