-- The scattering spectrum of two glass spheres, or of a glass spheroid, at 100 frequencies from one pulse. With
-- `check`, it prints the relative errors at every tenth frequency against cw.solve, whose areas are good to 1e-10.
local cw = require "cloakwave"

local p = cw.params { body = "pair", tolerance = 1e-4, check = false }

local glass = cw.medium { index = 1.5 }
local geometry = ({
  pair = {
    cw.sphere { center = { 0, 0, -1.25 }, radius = 1, medium = glass },
    cw.sphere { center = { 0, 0, 1.25 }, radius = 1, medium = glass },
  },
  spheroid = { cw.spheroid { equatorial = 1, polar = 1.5, medium = glass } },
})[p.body]
local wave = cw.waves.plane {
  direction = { 0, 0, 1 },
  polarization = { 1, 0, 0 },
  signal = cw.signals.gaussian { omega = 4, delay = 8, width = 0.8 },
}

local omega = {}
for k = 1, 100 do
  omega[k] = 2 + 4 * (k - 1) / 99
end
local spectrum = cw.monitors.cross_sections { omega = omega }
cw.simulation({ duration = 16, tolerance = p.tolerance, geometry = geometry, incident = wave }):run { spectrum }
local areas, errors = spectrum:result().scattering, {}

for k = 1, p.check and #omega or 0, 11 do
  local exact = cw.solve { omega = omega[k], tolerance = 1e-6, geometry = geometry, incident = wave }
  errors[#errors + 1] = math.abs(areas[k] / exact:cross_sections().scattering - 1)
end
table.sort(errors)
print(p.check and ("median %.2e largest %.2e"):format(errors[#errors // 2 + 1], errors[#errors]) or areas[1])
