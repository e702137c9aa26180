-- Pendry's cloak built of uniform layers: what it scatters falls as the fourth power of their number,
-- down to what the loss alone scatters.
local cw = require "cloakwave"

local p = cw.params { omega = 40, gamma = 0.001, most = 512 }

local hidden = cw.sphere { radius = 0.15, medium = cw.media.pec }
local cloak = cw.shell { inner = 0.15, outer = 0.35, medium = cw.media.pendry { omega = p.omega, gamma = p.gamma } }

local function scattering(geometry)
  return cw.mie { geometry = geometry, omega = p.omega }:cross_sections().scattering
end

local bare, ideal = scattering { hidden }, scattering { hidden, cloak }
local counts, ratios = { 1 }, {}
while 2 * counts[#counts] <= p.most do
  counts[#counts + 1] = 2 * counts[#counts]
end
for i, count in ipairs(counts) do
  ratios[i] = scattering { hidden, cw.layers { shell = cloak, count = count } } / bare
  print(("%4d layers: %.3e of the bare sphere's scattering"):format(count, ratios[i]))
end

cw.plot {
  path = "layered-cloak/layered-cloak.png",
  title = "A layered cloak converges to the graded one",
  xlabel = "layers",
  ylabel = "scattering, relative to the bare sphere",
  xscale = "log",
  yscale = "log",
  series = {
    { x = counts, y = ratios, label = "uniform layers", style = "line+points" },
    { x = { 1, p.most }, y = { ideal / bare, ideal / bare }, label = "graded cloak", style = "dashed" },
  },
}
