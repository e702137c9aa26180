-- Optical tweezers: the force on a polystyrene bead in water, against its position near the focus of a lens, in nm.
local cw = require "cloakwave"

local p = cw.params { radius = 500, na = 1.2 }

local trap = cw.waves.lens {
  direction = { 0, 0, 1 },
  u = { 1, 0, 0 },
  na = p.na,
  pupil = function(a, b) return math.exp(-(a * a + b * b)), 0 end,
}

---The force along one axis, on a bead that is moved along it.
local function force(axis, distance)
  local center = { 0, 0, 0 }
  center[axis] = distance
  local solution = cw.solve {
    omega = 2 * math.pi / 1064,
    tolerance = 1e-4,
    background = cw.medium { index = 1.33 },
    geometry = { cw.sphere { radius = p.radius, center = center, medium = cw.medium { index = 1.57 } } },
    incident = trap,
  }
  return (select(axis, solution:force()))
end

local distances, across, along = {}, {}, {}
for i = 1, 31 do
  distances[i] = 100 * (i - 16)
  across[i], along[i] = force(1, distances[i]) / 1e4, force(3, distances[i]) / 1e4
end

cw.plot {
  path = "tweezers/tweezers.png",
  title = "A bead in optical tweezers",
  xlabel = "position of the bead (nm)",
  ylabel = "force (10⁴ nm² ε₀ E²)",
  series = {
    { x = distances, y = across, label = "across the beam" },
    { x = distances, y = along, label = "along the beam" },
  },
}
