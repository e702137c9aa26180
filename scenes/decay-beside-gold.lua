-- A molecule beside a gold sphere in water, emitting at 633 nm. The sphere speeds up its radiation, but within a few
-- nanometres the metal takes nearly all the power and quenches it. Lengths are in nanometres.
local cw = require "cloakwave"

local p = cw.params { diameter = 80.0, wavelength = 633.0 }

local radius = p.diameter / 2
local sphere = cw.sphere { radius = radius, medium = cw.media.gold { unit = "nm" } }

local series = {}
for _, case in ipairs { { "radial", { 0, 0, 1 }, "#d55e00" }, { "tangential", { 1, 0, 0 }, "#0072b2" } } do
  local name, moment, color = table.unpack(case)
  local gaps, total, radiative = {}, {}, {}
  for i = 1, 61 do
    gaps[i] = 0.2 * 10 ^ ((i - 1) / 20)
    local rates = cw.solve({
      omega = 2 * math.pi / p.wavelength,
      background = cw.medium { index = 1.33 },
      geometry = { sphere },
      sources = cw.waves.dipole { position = { 0, 0, radius + gaps[i] }, moment = moment },
    }):decay_rate()
    total[i], radiative[i] = rates.total, rates.radiative
  end
  table.insert(series, { x = gaps, y = total, label = name .. ", total", color = color })
  table.insert(series, { x = gaps, y = radiative, label = name .. ", radiative", color = color, style = "dashed" })
end

cw.plot {
  path = "decay-beside-gold/decay-beside-gold.png",
  title = ("Decay beside a gold sphere of %g nm"):format(p.diameter),
  xlabel = "distance from the surface (nm)",
  ylabel = "rate over that in water",
  xscale = "log",
  yscale = "log",
  series = series,
}
