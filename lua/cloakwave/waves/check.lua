-- cw.waves.check: how far a wave is from solving Maxwell's equations, and its band.
local core = require "cloakwave.core.check"
local errors = require "cloakwave.internal.errors"
local geometry = require "cloakwave.internal.geometry.geometry"
local options = require "cloakwave.internal.options"
local runtime = require "cloakwave.internal.runtime"
local wave = require "cloakwave.internal.waves.wave"

---@class cw.CheckOptions
---@field radius number of the ball in which to look
---@field duration number
---@field background? cw.Medium default vacuum
---@field tolerance? number at which the band ends; default 1e-6
local RULES = {
  radius = options.positive,
  duration = options.positive,
  background = geometry.rules.background,
  tolerance = options.between(1e-10, 0.1):default(1e-6),
}

---@class cw.WaveReport
---@field residual number the largest of the next three, each relative to its equation's largest term
---@field divergence number of div E = 0
---@field wave_equation number
---@field curl number of the two curl equations; 0 where H follows from E
---@field point number[] where the residual is largest
---@field time number and when
---@field peak number the largest component of E that was met
---@field omega_min number
---@field omega_max number
local Report = { __name = "cw.WaveReport" }

---@param report cw.WaveReport
---@return string
function Report.__tostring(report)
  return ("residual %.1e (divergence %.1e, wave equation %.1e, curl %.1e); omega from %.3g to %.3g; peak %.3g"):format(
    report.residual, report.divergence, report.wave_equation, report.curl, report.omega_min, report.omega_max,
    report.peak)
end

---@param waves cw.Wave|cw.Wave[]
---@param given cw.CheckOptions
---@return cw.WaveReport
return function(waves, given)
  waves = options.value("cw.waves.check", "wave", waves, wave.rule)
  local o = options.check("cw.waves.check", given, RULES)
  o.geometry = geometry.describe(o)
  o.index = math.sqrt((o.geometry.background_eps or 1) * (o.geometry.background_mu or 1))
  o.incident = wave.describe(waves, o)
  for _, item in ipairs(o.incident) do
    if item.kind == "current" then
      errors.raise "cw.waves.check: 'wave' holds a current, which has no field of its own to check"
    end
  end
  local report = core.check(o)
  if report.peak == 0 then
    runtime.warn("%scw.waves.check: the wave is zero all through this ball and duration", errors.where())
  end
  return setmetatable(report, Report)
end
