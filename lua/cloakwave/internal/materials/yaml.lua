-- Reads a file of the refractiveindex.info database. Its wavelengths are in micrometres.
local core = require "cloakwave.core.materials"
local errors = require "cloakwave.internal.errors"
local formulas = require "cloakwave.internal.materials.formulas"
local rows = require "cloakwave.internal.materials.rows"
local Table = require "cloakwave.internal.files.table"
local text = require "cloakwave.core.text"

local MAX_MEGABYTES, MAX_ITEMS, MAX_COEFFICIENTS = 16, 16, 100
local TABLES = { nk = { "n", "k" }, n = { "n" }, k = { "k" } }

---@class cw.YamlFile
---@field context string
---@field options cw.MaterialFileOptions
---@field micrometre number in the scene's unit
---@field fail fun(line: integer?, format: string, ...: any)

---@param file cw.YamlFile
---@param item table
---@param key string
---@return number[]
local function numbers_of(file, item, key)
  local value, numbers = item[key], {}
  for _, part in ipairs(type(value) == "table" and value or { value }) do
    for word in (type(part) == "string" and part or "?"):gmatch "%S+" do
      numbers[#numbers + 1] = #numbers < MAX_COEFFICIENTS and text.number((word:gsub(",$", "")))
        or file.fail(item[0][key], "'%s' must be at most %d numbers, but holds %s", key, MAX_COEFFICIENTS,
          Table.show(word))
    end
  end
  return numbers[1] and numbers or file.fail(item[0].type, "the formula has no '%s'", key)
end

---@param file cw.YamlFile
---@param item table
---@param formula fun(c: number[], w: number): number
---@return { n: cw.Curve }
local function read_formula(file, item, formula)
  local key = item.range and "range" or "wavelength_range"
  local range = numbers_of(file, item, key)
  local coefficients = setmetatable(numbers_of(file, item, "coefficients"), { __index = function() return 0 end })
  if not (#range == 2 and range[1] > 1e-30 and range[2] > range[1] and range[2] < 1e30) then
    file.fail(item[0][key], "'%s' must be two wavelengths above 0, the shorter first", key)
  end
  local function at(wavelength)
    local n = formula(coefficients, wavelength / file.micrometre)
    return n > 0 and n < 1e30 and n
      or file.fail(item[0].coefficients, "the formula gives no real index at %g micrometres; check its coefficients",
        wavelength / file.micrometre)
  end
  local low, high = range[1] * file.micrometre, range[2] * file.micrometre
  at(math.sqrt(low * high))
  return { n = { low = low, high = high, at = at } }
end

---@param file cw.YamlFile
---@param item table
---@param names string[] of the columns after the wavelength
---@return { n: cw.Curve?, k: cw.Curve? }
local function read_table(file, item, names)
  local expected = "rows of the wavelength and " .. table.concat(names, " and ")
  local part = { text = type(item.data) == "string" and item.data or "", line = item[0].data or item[0].type }
  local data = Table.open(file.context, { path = file.options.path }, expected, part)
  if #data.columns ~= #names + 1 then
    data:fail(data.example, "expected %s, but found %d numbers", expected, #data.columns)
  end
  data.small = true
  local wavelengths, first, second = data:read(data.columns, { "wavelength", table.unpack(names) })
  for i, wavelength in ipairs(wavelengths) do
    wavelengths[i] = wavelength * file.micrometre
  end
  return rows.curves({
    wavelengths = wavelengths,
    real = names[1] == "n" and first or nil,
    imaginary = names[1] == "k" and first or second,
    fail = function(row, ...) data:fail(data.lines[row], ...) end,
  }, file.options)
end

---@param context string
---@param o cw.MaterialFileOptions
---@param source string the file's text
---@return { n: cw.Curve?, k: cw.Curve? }
return function(context, o, source)
  local file = { context = context, options = o, micrometre = 1e-6 / o.unit }
  function file.fail(line, format, ...)
    errors.raise("%s: %s%s: %s", context, o.path, line and ", line " .. line or "", errors.format(format, ...))
  end
  if #source > MAX_MEGABYTES << 20 then
    file.fail(nil, "it is larger than the limit of %d MB for YAML", MAX_MEGABYTES)
  end
  -- Only remarks can hold a legacy code page or a control character, and YAML would refuse them.
  source = source:gsub(utf8.len(source) and "[\1-\8\11\12\14-\31\127]" or "[^\t\n\r -~]", " ")
  local document, problem, line = core.yaml(source)
  local items = type(document) == "table" and document.DATA
  if problem then
    file.fail(line, "%s", problem)
  elseif type(items) ~= "table" or #items == 0 or #items > MAX_ITEMS then
    file.fail(nil, "it needs a list DATA of 1 to %d tables or formulas, as in refractiveindex.info's files", MAX_ITEMS)
  end
  local curves = {}
  for i, item in ipairs(items) do
    local kind = type(item) == "table" and type(item.type) == "string" and item.type or ""
    local formula = formulas[tonumber(kind:match "^formula%s+(%d)$" or "")]
    local names = TABLES[kind:match "^tabulated%s+(.*)"]
    local found = formula and read_formula(file, item, formula) or names and read_table(file, item, names)
      or file.fail(items[0][i], "the type %s is not one of tabulated nk, n or k, or formula 1 to 9", Table.show(kind))
    for name, each in pairs(found) do
      curves[name] = not curves[name] and each or file.fail(items[0][i], "%s is given twice; keep one item", name)
    end
  end
  return curves
end
