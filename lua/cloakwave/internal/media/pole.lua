-- What the poles share.
local options = require "cloakwave.internal.options"
local seal = require "cloakwave.internal.seal"

---@alias cw.Profile number|fun(r: number): number

---@class cw.PoleOptions
---@field along? "radial"|"tangential"|"rho"|"phi"|"z" the one direction in which it acts; default all

---@class cw.Pole
---@field kind "drude"|"lorentz"|"debye"|"conductivity"
local Pole = { __name = "cw.Pole" }

local pole = {}

pole.MAX_POLES = 32

pole.rule = options.object("cw.Pole", "a pole, such as cw.poles.drude { plasma = 10, gamma = 0.1 }")
pole.frequency = options.any(options.nonnegative, options.func)
pole.duration = options.any(options.positive, options.func)

---A number whose sign decides between loss and gain.
pole.constant_loss = options.rule(
  "a number, 0 or more (a negative loss makes the fields grow without bound)",
  options.nonnegative.accept
)
pole.loss = options.any(options.func, pole.constant_loss)

---It may be negative where the sum of a medium's poles still absorbs; the engine judges that.
pole.strength = options.any(options.number, options.func)

local shared = { along = options.choice("radial", "tangential", "rho", "phi", "z"):optional() }

---@param fields table `kind`, `along` and the numbers, already checked
---@return cw.Pole
function pole.new(fields)
  return seal(fields, Pole)
end

---One of the engine's terms, strength / (s^2 + damping s + stiffness), as a pole.
---@param term { strength: number, damping: number, stiffness: number }
---@param along? "radial"|"tangential"
---@return cw.Pole
function pole.of_term(term, along)
  if term.stiffness == 0 then
    return pole.new { kind = "drude", plasma = math.sqrt(term.strength), gamma = term.damping, along = along }
  end
  local omega, strength = math.sqrt(term.stiffness), term.strength / term.stiffness
  return pole.new { kind = "lorentz", omega = omega, gamma = term.damping, strength = strength, along = along }
end

---@param kind string
---@param given any
---@param rules table<string, cw.Rule>
---@return cw.Pole
function pole.check(kind, given, rules)
  local fields = options.check("cw.poles." .. kind, given, options.merge(shared, rules))
  fields.kind = kind
  return pole.new(fields)
end

return pole
