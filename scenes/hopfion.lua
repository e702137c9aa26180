-- A Hopfion, whose field lines are linked circles, made from its scalar potential. It meets a ball of glass.
local cw = require "cloakwave"

local p = cw.params { size = 600 }

-- The Hertz vector is (1, -i, 0) / (r^2 - (t - i a)^2), with a = 0.3. Its real part is the potential of the electric
-- kind, and its imaginary part that of the magnetic kind.
local function part(kind, axis, of_re, of_im)
  return cw.waves.from_potential { kind = kind, axis = axis, psi = function(x, y, z, t)
    local re, im = x * x + y * y + (z - 0.5) ^ 2 - (t - 5) ^ 2 + 0.09, 0.6 * (t - 5)
    return 0.002 * (of_re * re - of_im * im) / (re * re + im * im)
  end }
end
local hopfion = part("electric", { 1, 0, 0 }, 1, 0) + part("electric", { 0, 1, 0 }, 0, 1)
  + part("magnetic", { 1, 0, 0 }, 0, 1) + part("magnetic", { 0, 1, 0 }, -1, 0)

local sim = cw.simulation {
  duration = 5.2,
  tolerance = 1e-3,
  geometry = { cw.sphere { radius = 0.2, medium = cw.medium { index = 1.5 } } },
  incident = hopfion,
}

sim:run {
  cw.at_end(cw.output.frames {
    field = "|E|",
    plane = "xz",
    streamlines = "E",
    path = "hopfion/hopfion.png",
    size = p.size,
    extent = 0.9,
    title = "A Hopfion meets a ball of glass",
  }),
}
