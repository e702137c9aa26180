-- cw.waves.multipole: one vector spherical harmonic that converges on the centre and leaves again.
--
-- The mean of Phi_lm(d) exp(i k d . x) over all directions d is i^l j_l(k r) Phi_lm(x / r).
local cones = require "cloakwave.internal.waves.cones"
local core = require "cloakwave.core.signals"
local harmonics = require "cloakwave.core.harmonics"
local options = require "cloakwave.internal.options"
local placement = require "cloakwave.internal.waves.placement"
local signal = require "cloakwave.internal.signals.signal"
local vector = require "cloakwave.internal.waves.vector"
local wave = require "cloakwave.internal.waves.wave"

local NAME = "cw.waves.multipole"

---@class cw.MultipoleOptions
---@field l integer the degree
---@field m? integer the order, from -l to l; default 0
---@field kind? "electric"|"magnetic" default "electric", which has a radial E
---@field signal cw.Signal|fun(t: number): number as it passes the centre
---@field amplitude? number default 1
local RULES = {
  l = options.integer(1, 100),
  m = options.number:default(0),
  kind = options.choice("electric", "magnetic"):default "electric",
  signal = signal.rule,
  amplitude = options.number:default(1),
}

---@param o cw.MultipoleOptions
---@return cw.ConePattern
local function pattern_of(o)
  local scale = o.amplitude / math.sqrt(o.l * (o.l + 1))
  local pattern = { name = NAME, frame = placement.NONE.axes, order = math.abs(o.m) + 1 }
  function pattern.at(_, _, _, direction)
    local _, _, psi, phi = harmonics.at { l = o.l, m = o.m, direction = direction }
    return o.kind == "magnetic" and vector.combine(scale, phi) or vector.combine(-scale, psi)
  end
  return pattern
end

---@param given cw.MultipoleOptions
---@return cw.Wave
return function(given)
  local o = options.check(NAME, given, RULES)
  o.m = options.value(NAME, "m", o.m, options.integer(-o.l, o.l))
  return wave.new(function(context)
    local needs = cones.needs(o.signal, { 0, 0, 1 }, context)
    needs.accuracy = needs.accuracy / (10 * o.l) -- the field is that much weaker than its plane waves together
    local distance = context.radius + vector.norm(context.center)
    local count = (cones.order(needs.wavenumber * distance, needs.accuracy) + o.l) // 2 + 2
    cones.check_count(NAME, count ^ 2 / 4)
    local nodes, weights = core.gauss(count)
    local list = {}
    for i, node in ipairs(nodes) do
      list[i] = { angle = math.acos(node), weight = weights[i] / 2 }
    end
    return { kind = "planes", planes = cones.planes(pattern_of(o), list, needs), signal = o.signal }
  end, o.signal.omega)
end
