-- A spectrum of a coated sphere by cw.solve, at 1000 frequencies round the size parameter 10. Prints its largest
-- departure from the optical theorem, if `check` is set.
local cw = require "cloakwave"

local p = cw.params { check = false }

local geometry = {
  cw.sphere { radius = 0.7, medium = cw.medium { index = 1.5 } },
  cw.shell { inner = 0.7, outer = 1, medium = cw.medium { index = { re = 2, im = 0.05 } } },
}
local wave = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 } }

local worst = 0
for i = 1, 1000 do
  local omega = 9 + i / 500
  local solution = cw.solve { omega = omega, geometry = geometry, incident = wave }
  local extinction = solution:cross_sections().extinction
  if p.check then
    local gap = math.abs(4 * math.pi / omega * solution:amplitude({ 1, 0, 0 })[3].im / extinction - 1)
    worst = gap <= worst and worst or gap
  end
end
print("error", worst)
