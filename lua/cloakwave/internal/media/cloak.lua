-- What cw.media.pendry and cw.media.transform share.
local medium = require "cloakwave.internal.media.medium"
local options = require "cloakwave.internal.options"
local pole = require "cloakwave.internal.media.pole"

---@class cw.CloakOptions
---@field omega number the design frequency
---@field gamma? number the loss of eps and mu; default 0
---@field gamma_e? number of eps alone
---@field gamma_m? number of mu alone
---@field dispersion? "drude"|"lorentz" the kind of pole that makes a value below 1
---@field plasma? "real"|"complex" "complex" cancels the loss at the design frequency

local cloak = {}

local shared = {
  omega = options.positive,
  gamma = pole.constant_loss:default(0),
  gamma_e = pole.constant_loss:optional(),
  gamma_m = pole.constant_loss:optional(),
  dispersion = options.choice("drude", "lorentz"):default "drude",
  plasma = options.choice("real", "complex"):default "real",
}

---@param kind "pendry"|"transform"
---@param given any
---@param rules table<string, cw.Rule> beyond the shared ones
---@return cw.Medium
function cloak.new(kind, given, rules)
  local o = options.check("cw.media." .. kind, given, options.merge(shared, rules))
  return medium.new {
    kind = kind,
    map = o.map,
    omega = o.omega,
    gamma_e = o.gamma_e or o.gamma,
    gamma_m = o.gamma_m or o.gamma,
    lorentz = o.dispersion == "lorentz",
    complex_plasma = o.plasma == "complex",
  }
end

return cloak
