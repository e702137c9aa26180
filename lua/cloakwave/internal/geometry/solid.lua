-- What the solids of revolution share, and their media in the engine's terms.
local engine = require "cloakwave.internal.media.engine"
local errors = require "cloakwave.internal.errors"
local medium = require "cloakwave.internal.media.medium"
local options = require "cloakwave.internal.options"
local part = require "cloakwave.internal.geometry.part"
local seal = require "cloakwave.internal.seal"

---@class cw.Solid: cw.Part
---@field shape "spheroid"|"cylinder"|"cone"|"torus"|"corners"|"curve"
---@field medium cw.Medium
local Solid = part.class "cw.Solid"

---@class cw.SolidOptions
---@field medium cw.Medium its functions take rho and z in the solid's own frame
---@field center? number[] default the origin
---@field axis? number[] default z

local solid = {}

local COMPONENTS = { "rho", "phi", "z", "rho_z" }
local SPHERICAL = { radial = true, tangential = true }

local shared = { medium = medium.rule, center = part.center, axis = options.direction:default { 0.0, 0.0, 1.0 } }

---Whether a medium has the directions of a sphere, and whether it has those of a solid of revolution.
---@param given cw.Medium
---@return boolean spherical
---@return boolean cylindrical
function solid.directions(given)
  local spherical = given.kind == "pendry" or given.kind == "transform"
  local cylindrical = given.kind == "tensor" or given.kind == "mapped"
  for _, name in ipairs(given.eps and engine.RESPONSES or {}) do
    spherical = spherical or given[name].radial ~= given[name].tangential
    for _, term in ipairs(given[name .. "_poles"]) do
      spherical = spherical or SPHERICAL[term.along] or false
      cylindrical = cylindrical or term.along ~= nil and not SPHERICAL[term.along]
    end
  end
  return spherical, cylindrical
end

---@param context string
---@param given any
---@param rules table<string, cw.Rule> of the shape
---@return table
function solid.check(context, given, rules)
  local o = options.check(context, given, options.merge(shared, rules))
  if solid.directions(o.medium) then
    errors.raise("%s: 'medium' has the radial and tangential directions of a sphere; here, give a tensor as "
      .. "{ rho = , phi = , z = }, and a cloak as cw.media.mapped", context)
  end
  return o
end

---@param shape string
---@param fields table from solid.check
---@return cw.Solid
function solid.new(shape, fields)
  fields.shape, fields.center, fields.axis = shape, part.point(fields.center), part.point(fields.axis)
  return seal(fields, Solid)
end

---@param given cw.Medium
---@param name "eps"|"mu"
---@param harmonic? boolean
---@return table
local function describe_tensor(given, name, harmonic)
  local values, tensor = given[name], {}
  for _, key in ipairs(COMPONENTS) do
    local value = values[key] or key == "rho_z" and 0 or values.radial
    local complex = type(value) == "table"
    if complex and not harmonic then
      error(errors.format("%scw.medium: '%s.%s' is complex, which has no meaning in time; give it a real value, and a "
        .. "pole with along = \"%s\"", given.where, name, key, key), 0)
    end
    local repeated = key ~= "rho" and type(value) == "function" and value == tensor.rho[name]
    tensor[key] = repeated and tensor.rho
      or { [name] = complex and value.re or value, imaginary = complex and value.im or nil }
  end
  return tensor
end

---A medium whose values are functions or tensors has them under `eps_tensor` and `mu_tensor`.
---@param given cw.Medium
---@param omega? number
---@param harmonic? boolean
---@return table
local function describe_medium(given, omega, harmonic)
  local described
  if given.kind == "tensor" then
    described = { radial = { eps = 1, mu = 1 }, tangential = { eps = 1, mu = 1 }, harmonic = harmonic }
    described.eps_poles, described.mu_poles = given.eps_poles, given.mu_poles
  else
    described = engine.describe(given, omega, harmonic)
  end
  for _, name in ipairs(given.eps and engine.RESPONSES or {}) do
    if given.kind == "tensor" or type(given[name].radial) == "function" then
      described[name .. "_tensor"] = describe_tensor(given, name, harmonic)
      described.radial[name], described.tangential[name] = 1, 1
    end
  end
  return described
end

---What cw_lua_read_solids reads for one solid. The arguments are those of geometry.describe.
---@param self cw.Solid
---@param omega? number
---@param harmonic? boolean
---@return table
function solid.describe(self, omega, harmonic)
  local described = {}
  for key, value in pairs(self) do
    described[key] = value
  end
  described.medium = describe_medium(self.medium, omega, harmonic)
  if self.shape == "corners" then
    described.corners, described.outline = {}, nil
    for i, corner in ipairs(self.outline) do
      described.corners[2 * i - 1], described.corners[2 * i] = corner[1], corner[2]
    end
  end
  return described
end

return solid
