-- cw.solve: a scene at one frequency, with fields as exp(-i omega t).
local geometry = require "cloakwave.internal.geometry.geometry"
local options = require "cloakwave.internal.options"
local runtime = require "cloakwave.internal.runtime"
local solution = require "cloakwave.internal.frequency.solution"
local wave = require "cloakwave.internal.waves.wave"

local PREVIEW_TOLERANCE = 1e-3

---@class cw.SolveOptions: cw.GeometryOptions
---@field omega number
---@field incident? cw.Wave|cw.Wave[]
---@field sources? cw.Wave|cw.Wave[] dipoles and currents
---@field tolerance? number of the fields, relative to their peak, and of other results; default 1e-6
---@field lmax? integer the degree of each body

local rules = options.merge(geometry.harmonic_rules, {
  omega = options.positive,
  incident = wave.rule:optional(),
  sources = wave.rule:optional(),
  tolerance = options.between(1e-10, 0.1):default(1e-6),
  lmax = options.integer(1, 110000):optional(),
})

---@param body table from geometry.describe
---@return number re, number im
local function background_index(body)
  local eps_im, mu_im = body.background_eps_imaginary or 0, body.background_mu_imaginary or 0
  local eps, mu = body.background_eps or 1, body.background_mu or 1
  local size = ((eps ^ 2 + eps_im ^ 2) * (mu ^ 2 + mu_im ^ 2)) ^ 0.25
  local angle = (math.atan(eps_im, eps) + math.atan(mu_im, mu)) / 2
  return size * math.cos(angle), size * math.sin(angle)
end

---@param given cw.SolveOptions
---@return cw.Solution
return function(given)
  local o = options.check("cw.solve", given, rules)
  geometry.check_frequencies(o, o.omega, o.omega)
  local body = geometry.describe(o, o.omega, true)
  local context = { omega = o.omega, tolerance = math.max(o.tolerance, runtime.preview and PREVIEW_TOLERANCE or 0) }
  context.index, context.extinction = background_index(body)
  return solution.new {
    omega = o.omega,
    geometry = body,
    parts = o.geometry,
    incident = wave.describe(o.incident, context),
    sources = wave.describe(o.sources, context),
    tolerance = context.tolerance,
    lmax = o.lmax,
  }
end
