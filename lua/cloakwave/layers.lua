-- cw.layers: a graded shell cut into uniform layers, as a laboratory would build it.
local errors = require "cloakwave.internal.errors"
local general = require "cloakwave.medium"
local geometry = require "cloakwave.internal.geometry.geometry"
local medium = require "cloakwave.internal.media.medium"
local options = require "cloakwave.internal.options"
local pole = require "cloakwave.internal.media.pole"

---@class cw.LayersOptions
---@field shell cw.Shell a cw.shell or a cw.sphere
---@field count integer of layers, all equally thick

local rules = { shell = geometry.shell_rule, count = options.integer(1, geometry.MAX_SHELLS) }

---@param radial table one of a cloak's coefficients, which has one term at most
---@param tangential table
---@return table values, cw.Pole[] poles
local function response(radial, tangential)
  local poles = { radial[1] and pole.of_term(radial[1], "radial") }
  poles[#poles + 1] = tangential[1] and pole.of_term(tangential[1], "tangential")
  return { radial = radial.instant, tangential = tangential.instant }, poles
end

---The uniform media that a shell's medium is at some radii.
---@param shell cw.Shell
---@param radii number[]
---@return cw.Medium[]
local function media_at(shell, radii)
  local graded, media = shell.medium, {}
  if graded.complex_plasma then
    errors.raise 'cw.layers: no passive layer has plasma = "complex"; leave that key out'
  end
  local samples = graded.omega and medium.sample(shell, radii, graded.omega)
  for i, r in ipairs(radii) do
    if samples then
      local given = {}
      given.eps, given.eps_poles = response(samples[i][1], samples[i][2])
      given.mu, given.mu_poles = response(samples[i][3], samples[i][4])
      media[i] = general(given)
    else
      media[i] = graded.kind == "general" and medium.freeze(graded, r) or graded
    end
  end
  return media
end

---@param given cw.LayersOptions
---@return cw.Shell[] layers from the inside out, each with the values at its middle
return function(given)
  local o = options.check("cw.layers", given, rules)
  local edges, middles, layers = { [0] = o.shell.inner }, {}, {}
  for i = 1, o.count do
    edges[i] = o.shell.outer - (o.shell.outer - o.shell.inner) * (o.count - i) / o.count
    middles[i] = (edges[i - 1] + edges[i]) / 2
  end
  for i, uniform in ipairs(media_at(o.shell, middles)) do
    layers[i] = geometry.shell(edges[i - 1], edges[i], uniform, o.shell.center)
  end
  return layers
end
