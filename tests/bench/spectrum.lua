-- The scattering spectrum of a sphere of index 2, at 100 values of ka from 2 to 10, from one pulse.
-- Prints its relative errors against the Mie series. Run it from the project's root; meep_sphere.py is its rival.
local cw = require "cloakwave"

local p = cw.params { duration = 25.0, tolerance = 1e-6 }

local omega, exact = {}, {}
for line in io.lines "tests/data/cross-sections.csv" do
  local frequency, area = line:match "^glass%-sphere,([^,]+),([^,]+)"
  omega[#omega + 1], exact[#exact + 1] = tonumber(frequency or ""), tonumber(area or "")
end

local sim = cw.simulation {
  radius = 1,
  duration = p.duration,
  tolerance = p.tolerance,
  geometry = { cw.sphere { radius = 1, medium = cw.medium { index = 2 } } },
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = 6, delay = 4.5, width = 0.5 },
  },
}
local spectrum = cw.monitors.cross_sections { omega = omega }
sim:run { spectrum }

local errors = {}
for k, area in ipairs(spectrum:result().scattering) do
  errors[k] = math.abs(area / exact[k] - 1)
end
table.sort(errors)
local median = (errors[(#errors + 1) // 2] + errors[#errors // 2 + 1]) / 2
print(("median %.2e largest %.2e"):format(median, errors[#errors]))
