-- A medium in the terms that cw_lua_read_geometry reads.
local errors = require "cloakwave.internal.errors"
local pole = require "cloakwave.internal.media.pole"

local engine = {}

engine.RESPONSES = { "eps", "mu" }
engine.DIRECTIONS = { "radial", "tangential" }

---Whether a constant can hold at one frequency only: it is complex, or not above zero.
---@param value cw.Value
---@return boolean
local function needs_poles(value)
  return type(value) == "table" or (type(value) == "number" and value <= 0)
end

---A value at infinite frequency, and the pole that takes it to `value` at `omega`.
---@param value number|cw.Complex
---@param omega number
---@param along? string
---@return number instant
---@return cw.Pole pole
local function equivalent(value, omega, along)
  local re, im = value, 0
  if type(value) == "table" then
    re, im = value.re, value.im
  end
  if re > 0 then
    return re, pole.new { kind = "conductivity", sigma = im * omega, along = along }
  end
  local gamma = omega * im / (1 - re)
  local plasma = math.sqrt((1 - re) * (omega ^ 2 + gamma ^ 2))
  return 1, pole.new { kind = "drude", plasma = plasma, gamma = gamma, along = along }
end

---@param medium cw.Medium
---@param name "eps"|"mu"
---@param direction string
---@param omega? number
local function refuse(medium, name, direction, omega)
  local format, pair, scale = errors.format, medium[name], omega and "" or " * omega"
  local function shown(value)
    return type(value) == "table" and format("%g + %gi", value.re, value.im) or format("%g", value)
  end
  local isotropic = pair.radial == pair.tangential
  local values, fixes, drude = {}, {}, false
  for _, along in ipairs(isotropic and { direction } or engine.DIRECTIONS) do
    local value = pair[along]
    if needs_poles(value) then
      local found
      value, found = equivalent(value, omega or 1)
      local fix = found.kind == "drude" and format("cw.poles.drude { plasma = %.6g%s, gamma = %.6g%s", found.plasma,
        scale, found.gamma, found.gamma > 0 and scale or "")
        or format("cw.poles.conductivity { sigma = %.6g%s", found.sigma, scale)
      fixes[#fixes + 1] = fix .. (isotropic and " }" or format(', along = "%s" }', along))
      drude = drude or along == direction and found.kind == "drude"
    end
    values[#values + 1] = (isotropic and "" or along .. " = ") .. (type(value) == "number" and shown(value) or along)
  end
  error(format("%scw.medium: '%s' is %s, and a constant %s. For this value at %s, %swrite %s = %s, %s_poles = { %s }",
    medium.where or errors.where(), isotropic and name or name .. "." .. direction, shown(pair[direction]),
    drude and "at or below zero is unstable in time" or "that is complex has no meaning in time",
    omega and format("the signal's frequency, omega = %g", omega) or "a frequency omega",
    #medium[name .. "_poles"] > 0 and "keep its other poles and " or "", name,
    isotropic and values[1] or "{ " .. table.concat(values, ", ") .. " }", name, table.concat(fixes, ", ")), 0)
end

---The constant medium that measured data amount to at one frequency.
---@param data cw.MaterialData
---@param omega number
---@return cw.Medium
function engine.constant(data, omega)
  local re, im = data:at(omega)
  return require "cloakwave.medium" { eps = { re = re, im = im } }
end

---@param medium cw.Medium
---@param omega? number
---@param harmonic? boolean whether the fields have the one frequency `omega`, so that any constant will do
---@return table
function engine.describe(medium, omega, harmonic)
  medium = medium.data and engine.constant(medium.data, omega) or medium
  if medium.kind ~= "general" then
    return medium
  end
  local described = { radial = {}, tangential = {}, harmonic = harmonic }
  for _, name in ipairs(engine.RESPONSES) do
    for _, direction in ipairs(engine.DIRECTIONS) do
      local value = medium[name][direction]
      if needs_poles(value) and not harmonic then
        refuse(medium, name, direction, omega)
      elseif type(value) == "table" then
        value, described[direction][name .. "_imaginary"] = value.re, value.im
      end
      described[direction][name] = value
    end
    described[name .. "_poles"] = medium[name .. "_poles"]
  end
  return described
end

return engine
