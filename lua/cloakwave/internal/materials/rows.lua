-- Checks rows of optical constants, from a file or from lists, and makes curves of them.
local curve = require "cloakwave.internal.materials.curve"
local options = require "cloakwave.internal.options"

local rows = {}

rows.MAX_ROWS = 200000

---@class cw.LossOptions
---@field loss? "positive"|"negative" the sign that k or Im eps has in the data where the medium absorbs
---@field clip_gain? boolean take values of the other sign as 0
rows.rules = { loss = options.choice("positive", "negative"):optional(), clip_gain = options.boolean:optional() }

---@class cw.Rows
---@field wavelengths number[] in the scene's unit
---@field real? number[] n, or Re eps
---@field imaginary? number[] k, or Im eps
---@field is_eps? boolean
---@field fail fun(row: integer?, format: string, ...: any)

---Makes loss positive, and refuses gain.
---@param given cw.Rows
---@param o cw.LossOptions
local function orient_loss(given, o)
  local values, name, gain, lossy = given.imaginary, given.is_eps and "Im eps" or "k", nil, 0
  for i, value in ipairs(values) do
    values[i] = o.loss == "negative" and -value or value
    gain, lossy = gain or values[i] < 0 and i or nil, lossy + (values[i] > 0 and 1 or values[i] < 0 and -1 or 0)
  end
  if gain and lossy < 0 and not (o.loss and o.clip_gain) then
    given.fail(gain, '%s is %s in most rows, which is gain; if the data write loss with that sign, pass loss = "%s"',
      name, o.loss == "negative" and "positive" or "negative", o.loss == "negative" and "positive" or "negative")
  elseif gain and not o.clip_gain then
    given.fail(gain, "%s = %g is gain, which makes the fields grow without bound; if it is noise, pass "
      .. "clip_gain = true to take such values as 0", name, o.loss == "negative" and -values[gain] or values[gain])
  end
  for i, value in ipairs(values) do
    values[i] = math.max(value, 0)
  end
end

---Replaces eps by its root n + i k, in the form that does not cancel.
---@param given cw.Rows
local function take_roots(given)
  given.imaginary = given.imaginary or {}
  for i, re in ipairs(given.real) do
    local im = given.imaginary[i] or 0
    local larger = math.sqrt((math.sqrt(re * re + im * im) + math.abs(re)) / 2)
    local smaller = larger > 0 and im / (2 * larger) or 0
    given.real[i], given.imaginary[i] = re >= 0 and larger or smaller, re >= 0 and smaller or larger
  end
end

---@param given cw.Rows whose lists are changed
---@param o cw.LossOptions
---@return { n: cw.Curve?, k: cw.Curve? }
function rows.curves(given, o)
  if #given.wavelengths > rows.MAX_ROWS then
    given.fail(nil, "it has more rows than the limit of %d", rows.MAX_ROWS)
  end
  for i, wavelength in ipairs(given.wavelengths) do
    local real, imaginary = given.real and given.real[i] or 0, given.imaginary and given.imaginary[i] or 0
    if not (wavelength > 1e-60 and wavelength < 1e60) then
      given.fail(i, "the wavelength or frequency must be above 0, and within 1e60 of the length unit")
    elseif math.abs(real) + math.abs(imaginary) > 1e30 then
      given.fail(i, "a number is larger than the limit of 1e30")
    elseif real < 0 and not given.is_eps then
      given.fail(i, 'n = %g is negative; if the columns hold the permittivity, pass quantity = "eps"', real)
    end
  end
  if given.imaginary then
    orient_loss(given, o)
  end
  if given.is_eps then
    take_roots(given)
  end
  local curves = {}
  for name, values in pairs { n = given.real, k = given.imaginary } do
    curves[name] = curve.through(given.wavelengths, values)
      or given.fail(nil, "it has too few rows: two different wavelengths are the least. For one frequency, write "
        .. "cw.medium { index = { re = n, im = k } }")
  end
  return curves
end

return rows
