-- cw.media.from_table: measured optical constants, from lists.
local Data = require "cloakwave.internal.materials.data"
local errors = require "cloakwave.internal.errors"
local medium = require "cloakwave.internal.media.medium"
local options = require "cloakwave.internal.options"
local rows = require "cloakwave.internal.materials.rows"

local CONTEXT = "cw.media.from_table"

---@class cw.MaterialTableOptions: cw.LossOptions
---@field wavelength number[] in vacuum, in the scene's unit and in any order
---@field n number[] the refractive index
---@field k? number[] the extinction coefficient; default 0
local RULES = options.merge(rows.rules, {
  wavelength = options.list(options.positive, rows.MAX_ROWS),
  n = options.list(options.nonnegative, rows.MAX_ROWS),
  k = options.list(options.number, rows.MAX_ROWS):optional(),
})

---@param row integer?
---@param format string
---@param ... any
local function fail(row, format, ...)
  errors.raise("%s: %s: %s", CONTEXT, row and "row " .. row or "the table", errors.format(format, ...))
end

---@param given cw.MaterialTableOptions
---@return cw.Medium
return function(given)
  local o = options.check(CONTEXT, given, RULES)
  for _, key in ipairs { "n", "k" } do
    if o[key] and #o[key] ~= #o.wavelength then
      errors.raise("%s: '%s' has %d items, but 'wavelength' has %d; give one for each", CONTEXT, key, #o[key],
        #o.wavelength)
    end
  end
  local curves = rows.curves({ wavelengths = o.wavelength, real = o.n, imaginary = o.k, fail = fail }, o)
  return medium.measured(Data.of_curves(CONTEXT, "the table", curves))
end
