-- cw.media.from_file: measured optical constants, from refractiveindex.info's YAML or from a text table.
local columns = require "cloakwave.internal.materials.columns"
local Data = require "cloakwave.internal.materials.data"
local medium = require "cloakwave.internal.media.medium"
local options = require "cloakwave.internal.options"
local rows = require "cloakwave.internal.materials.rows"
local Table = require "cloakwave.internal.files.table"
local units = require "cloakwave.internal.units"
local yaml = require "cloakwave.internal.materials.yaml"

local CONTEXT = "cw.media.from_file"

local column_list = options.list(options.integer(1, 10000), 3)

---@class cw.MaterialFileOptions: cw.TableOptions, cw.LossOptions
---@field unit string|number the scene's length unit
---@field file_unit? string of the table's first column, such as "nm", "um", "eV", "THz" or "1/cm"
---@field quantity? "nk"|"eps" what the table's other columns hold
---@field columns? integer[] of the wavelength, the real part and the imaginary part, from 1
local RULES = options.merge(Table.rules, rows.rules, {
  unit = units.rule,
  file_unit = options.rule('a length, an energy or a frequency, such as "nm", "um", "eV", "THz" or "1/cm"',
    function(value)
      value = value == "\u{B5}m" and "um" or value == "cm-1" and "1/cm" or value
      return columns.UNITS[value] and value or nil
    end):optional(),
  quantity = options.choice("nk", "eps"):optional(),
  columns = options.rule("two or three different column numbers { wavelength, n, k }", function(...)
    local list = column_list.accept(...)
    return list and #list >= 2 and list[1] ~= list[2] and list[1] ~= list[3] and list[2] ~= list[3] and list or nil
  end):optional(),
})

---@param given cw.MaterialFileOptions
---@return cw.Medium
return function(given)
  local o = options.check(CONTEXT, given, RULES)
  local text = Table.text_of(CONTEXT, o.path)
  local is_yaml = o.path:lower():find "%.ya?ml$" or text:find "%f[%w]DATA:%s*%-%s*type:"
  local curves = (is_yaml and yaml or columns.read)(CONTEXT, o, text)
  return medium.measured(Data.of_curves(CONTEXT, o.path, curves, o.unit))
end
