-- Reads optical constants from a text table: what its headings say of the unit and the columns, and what the scene
-- must add where they say too little.
local errors = require "cloakwave.internal.errors"
local rows = require "cloakwave.internal.materials.rows"
local Table = require "cloakwave.internal.files.table"
local text = require "cloakwave.core.text"
local units = require "cloakwave.internal.units"

local columns = {}

local EXPECTED = "columns of plain numbers: a wavelength or an energy, then n and k or the permittivity"

---By unit, what takes a value of the first column to a wavelength in metres.
---@type table<string, fun(value: number): number>
columns.UNITS = { ["1/cm"] = function(value) return 0.01 / value end }
for name, size in pairs(units.LENGTHS) do
  columns.UNITS[name] = function(value) return value * size end
end
for name, size in pairs(units.FREQUENCIES) do
  columns.UNITS[name] = function(value) return units.LIGHT / (value * size) end
end
for name, size in pairs(units.ENERGIES) do
  columns.UNITS[name] = function(value) return 2 * math.pi * units.HBAR_C / (value * size) end
end

local WORDS = {
  micron = "um", microns = "um", micrometer = "um", micrometers = "um", micrometre = "um", micrometres = "um",
  nanometer = "nm", nanometers = "nm", nanometre = "nm", nanometres = "nm", angstroms = "angstrom",
  meter = "m", meters = "m", metre = "m", metres = "m",
}
for name in pairs(columns.UNITS) do
  WORDS[name:lower()] = name
end

---Letters outside ASCII, in UTF-8 and then in Latin-1.
local LETTERS = {
  { "\u{B5}", "u" }, { "\u{3BC}", "u" }, { "\u{3B5}", "eps" }, { "\u{3BA}", "k" }, { "\u{3BB}", "lambda " },
  { "\u{C5}", " angstrom " }, { "\u{212B}", " angstrom " }, { "\u{2081}", "1" }, { "\u{2082}", "2" },
  { "\u{2032}", "'" }, { "\u{2033}", "''" }, { "\u{207B}\u{B9}", "-1" }, { "\xB5", "u" }, { "\xC5", " angstrom " },
}

---@param heading string?
---@return string
local function in_ascii(heading)
  heading = heading or ""
  for _, letter in ipairs(LETTERS) do
    heading = heading:gsub(letter[1], letter[2])
  end
  return heading
end

---@param heading string
---@return string? unit
local function unit_of(heading)
  if heading:find "cm[%s^{(]*%-1" or heading:find "1%s*/%s*cm" then
    return "1/cm"
  elseif heading:find "%f[%a]rad%f[%A]" then
    return nil
  end
  for word in heading:gmatch "%a+" do
    if WORDS[word] then
      return WORDS[word]
    end
  end
  return heading == "wl" and "um" or nil
end

---@param heading string
---@return "x"|"n"|"k"|"re"|"im"|nil
local function role_of(heading)
  local bare = heading:gsub("[%s_()<>%[%]{}.-]", "")
  local imaginary = heading:find "%f[%a]im" or bare:find "imag" or bare:find "[2i]$" or bare:find "''" or bare:find '"'
  if bare:find "eps" or bare:find "permitt" or bare:find "dielec" or bare:find "^e[12ri'\"]+$" then
    return (imaginary or bare:find "^im") and "im" or "re"
  elseif unit_of(heading) or bare:find "wave" or bare:find "lambda" or bare:find "energy" or bare:find "freq" then
    return "x"
  elseif bare == "k" or bare:find "kappa" or bare:find "extinction" or heading:find "^k%f[%W]" then
    return "k"
  elseif bare:find "refract" or heading:find "%f[%a]n%f[%A]" or bare:find "^n[ri]$" or bare:find "^nreal" then
    return imaginary and "k" or "n"
  end
end

---@class cw.MaterialColumns
---@field x integer
---@field real? integer
---@field imaginary? integer
---@field quantity? "nk"|"eps"
---@field unit? string

---@param file cw.Table
---@return cw.MaterialColumns? nil unless the headings name the constants
local function by_headings(file)
  local found, headings = {}, {}
  for _, column in ipairs(file.columns) do
    headings[column] = in_ascii(file.headings[column])
    local role = role_of(headings[column])
    if role and role ~= "x" and found[role] then
      return nil
    elseif role then
      found[role] = found[role] or column
    end
  end
  local x = found.x or file.columns[1]
  local is_eps = found.re and not (found.n and (found.k or not found.im))
  local real, imaginary = found[is_eps and "re" or "n"], found[is_eps and "im" or "k"]
  if (real or imaginary) and x ~= real and x ~= imaginary and (real and imaginary or #file.columns == 2) then
    return { x = x, real = real, imaginary = imaginary, quantity = is_eps and "eps" or "nk" }
  end
end

---@param file cw.Table
---@param o cw.MaterialFileOptions
---@return cw.MaterialColumns
local function choose(file, o)
  local listed = o.columns or file.columns
  if file.separator == "*" and #listed == 4 then -- Sopra: DATA1*row*nm*n*k*
    return { x = listed[2], real = listed[3], imaginary = listed[4], quantity = "nk", unit = "nm" }
  end
  local chosen = not o.columns and by_headings(file)
  if not chosen and #listed > 3 then
    file:fail(file.example, "%d columns hold numbers; choose the wavelength, n and k (or Re eps and Im eps) with "
      .. "columns = { %d, %d, %d }", #listed, listed[1], listed[2], listed[3])
  end
  chosen = chosen or { x = listed[1], real = listed[2], imaginary = listed[3] }
  for column, heading in pairs(not (o.columns or chosen.imaginary) and file.headings or {}) do
    local role = role_of(in_ascii(heading))
    if role == "k" or role == "im" then
      file:fail(file.example, "column %d is headed %s, but holds no numbers; fill it, or take the medium as lossless "
        .. "with columns = { %d, %d }", column, Table.show(heading), chosen.x, chosen.real)
    end
  end
  local role = role_of(in_ascii(file.headings[chosen.real]))
  chosen.quantity = chosen.quantity or role == "n" and "nk" or role == "re" and "eps" or nil
  chosen.unit = unit_of(in_ascii(file.headings[chosen.x]))
  return chosen
end

---Fails, naming every key that is needed, unless the unit and the quantity are known.
---@param file cw.Table
---@param chosen cw.MaterialColumns
---@param x number[]
local function check_known(file, chosen, x)
  local doubts = {}
  if not chosen.unit then
    local middle = x[#x // 2 + 1] or 1
    local likely = middle > 100 and '"nm"' or middle < 1e-4 and '"m"' or '"um" or file_unit = "eV"'
    doubts[1] = ('what unit column %d has (pass file_unit = %s, or another length, energy or frequency)'):format(
      chosen.x, likely)
  end
  doubts[#doubts + 1] = not chosen.quantity
    and 'whether it holds n and k or the permittivity (pass quantity = "nk" or "eps")' or nil
  if doubts[1] then
    file:fail(file.example, "no heading says %s", table.concat(doubts, ", nor "))
  end
end

---@param context string
---@param o cw.MaterialFileOptions
---@param part { text: string, line: integer }
---@return { n: cw.Curve?, k: cw.Curve? }
local function read_block(context, o, part)
  local file = Table.open(context, o, EXPECTED, part)
  local chosen = choose(file, o)
  file.small = true
  local wanted, names = { chosen.x, chosen.real or chosen.imaginary }, { "wavelength", "second number", "third number" }
  wanted[3] = chosen.real and chosen.imaginary
  local x, second, third = file:read(wanted, names)
  local given = { wavelengths = x, real = chosen.real and second, imaginary = chosen.real and third or nil }
  given.imaginary = not chosen.real and second or given.imaginary
  for _, value in ipairs(chosen.quantity == nil and given.real or {}) do
    chosen.quantity = chosen.quantity or value < 0 and "eps" or nil
  end
  chosen.unit, chosen.quantity = o.file_unit or chosen.unit, o.quantity or chosen.quantity
  check_known(file, chosen, x)
  for i, value in ipairs(x) do
    x[i] = columns.UNITS[chosen.unit](value) / o.unit
  end
  given.is_eps = chosen.quantity == "eps" and given.real ~= nil
  given.fail = function(row, ...) file:fail(file.lines[row], ...) end
  return rows.curves(given, o)
end

---@param line string in lower case
---@return boolean
local function is_heading(line)
  return #line < 200
    and line:find "%f[%w][nk]%f[%W]" and (line:find "%f[%w]wl%f[%W]" or line:find "wavel")
end

---Cuts the text where a second table begins under a heading such as "wl,k", as in refractiveindex.info's export.
---@param source string
---@return { text: string, line: integer }[]
local function blocks_of(source)
  local at, number, seen_rows = 1, 1, false
  while at <= #source do
    local line, past, kind = text.line(source, at)
    if seen_rows and kind == "content" and is_heading(line:lower()) then
      return { { text = source:sub(1, at - 1), line = 1 }, { text = source:sub(at), line = number } }
    end
    seen_rows = seen_rows or line:find '^[%s"]*[%d.,]+[eE%d+-]*["%s,;|]+[%d.,+-]' ~= nil
    at, number = past, number + 1
  end
  return { { text = source, line = 1 } }
end

---@param context string
---@param o cw.MaterialFileOptions
---@param source string the file's text
---@return { n: cw.Curve?, k: cw.Curve? }
function columns.read(context, o, source)
  local curves = {}
  for _, block in ipairs(blocks_of(source)) do
    for name, found in pairs(read_block(context, o, block)) do
      if curves[name] then
        errors.raise("%s: %s, line %d: a second table of %s begins; keep one", context, o.path, block.line, name)
      end
      curves[name] = found
    end
  end
  return curves
end

return columns
