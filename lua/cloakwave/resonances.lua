-- cw.resonances: every pole of a layered sphere in a window of frequencies.
local core = require "cloakwave.core.scattering"
local errors = require "cloakwave.internal.errors"
local geometry = require "cloakwave.internal.geometry.geometry"
local options = require "cloakwave.internal.options"

---A window from 0 starts at this fraction of its upper end.
local LOWEST = 1e-6

---@class cw.ResonanceOptions: cw.GeometryOptions
---@field omega number[] { low, high }, of the real part
---@field min_q? number default 1
---@field lmax? integer the highest degree; default all

---@class cw.Resonance
---@field omega cw.Complex
---@field q number re / (-2 im)
---@field l integer
---@field kind "electric"|"magnetic"

local ends = options.list(options.nonnegative, 2)

local rules = options.merge(geometry.harmonic_rules, {
  omega = options.rule("a window { low, high }", function(value, context, key)
    local window = ends.accept(value, context, key)
    return window and #window == 2 and window or nil
  end),
  min_q = options.between(0.01, 1e300):default(1),
  lmax = options.integer(1, core.MAX_RESONANCE_DEGREE):optional(),
})

---@param given cw.ResonanceOptions
---@return cw.Resonance[]
return function(given)
  local o = options.check("cw.resonances", given, rules)
  local low, high = table.unpack(o.omega)
  if low >= high then
    errors.raise("cw.resonances: the window from %g to %g is empty; give omega = { low, high } with low below high",
      low, high)
  elseif o.background and (o.background.kind ~= "general" or #o.background.eps_poles + #o.background.mu_poles > 0) then
    errors.raise "cw.resonances: 'background' must be the same at all frequencies; give it numbers, and no poles"
  end
  for _, part in ipairs(o.geometry or {}) do
    if part.medium.kind == "measured" then
      errors.raise("cw.resonances: measured data say nothing at complex frequencies; use the poles of "
        .. "medium:fit { wavelengths = { %.4g, %.4g } }", 2 * math.pi / high, 2 * math.pi / math.max(low, high / 10))
    end
  end
  low = low > 0 and low or LOWEST * high
  geometry.check_frequencies(o, low, high)
  local body = geometry.describe(o, high, true)
  local modes = core.resonances { geometry = body, low = low, high = high, min_q = o.min_q, lmax = o.lmax }
  for _, mode in ipairs(modes) do
    mode.q = mode.omega.re / (2 * math.abs(mode.omega.im))
  end
  return modes
end
