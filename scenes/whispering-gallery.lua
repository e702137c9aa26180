-- A whispering-gallery mode of a glass sphere. The scene lists the resonances in a window, and then drives the sharpest
-- with the evanescent wave of a prism below, which sends light one way round the rim. Lengths are in micrometres.
local cw = require "cloakwave"

local p = cw.params { radius = 2.0, index = 1.5, shortest = 0.78, longest = 0.8 }

local geometry = { cw.sphere { radius = p.radius, medium = cw.medium { index = p.index } } }
local window = { 2 * math.pi / p.longest, 2 * math.pi / p.shortest }

local sharpest
for _, mode in ipairs(cw.resonances { geometry = geometry, omega = window, min_q = 20 }) do
  print(("%-8s l = %d, wavelength %.6f, Q = %.5g"):format(mode.kind, mode.l, 2 * math.pi / mode.omega.re, mode.q))
  sharpest = sharpest and sharpest.q > mode.q and sharpest or mode
end
assert(sharpest, "the window holds no resonance with a Q above 20; widen it")

local solution = cw.solve {
  omega = sharpest.omega.re,
  geometry = geometry,
  incident = cw.waves.evanescent({
    direction = { 1, 0, 0 },
    normal = { 0, 1, 0 },
    polarization = sharpest.kind == "magnetic" and "s" or "p",
    index = math.max(1.01, (sharpest.l + 0.5) / (sharpest.omega.re * p.radius)),
  }):shift { 0, -p.radius, 0 },
}

cw.output.frames {
  path = "whispering-gallery/whispering-gallery.png",
  title = ("A whispering-gallery mode: l = %d, Q = %.0f"):format(sharpest.l, sharpest.q),
  field = sharpest.kind == "magnetic" and "Ez" or "Hz",
  part = "split",
  extent = 1.5 * p.radius,
  unit = "um",
  size = 700,
}(solution)
