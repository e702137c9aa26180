-- The paper's Table 1: rho * psi computed with the kernel rho, against the same function from sigma alone.
local cw = require "cloakwave"

local p = cw.params { radius = 3.0, speed = 5.0 }
local times, duration = { 1, 2, 4, 10 }, 10

---@param t number
---@return number
local function phi(t)
  return math.sin(8 * t) ^ 6
end

---(radius / speed) phi'
---@param t number
---@return number
local function slope(t)
  return p.radius / p.speed * 48 * math.sin(8 * t) ^ 5 * math.cos(8 * t)
end

print "Relative difference of the two routes"
print(("%4s %11s %11s %11s %11s"):format("l", "t = 1", "t = 2", "t = 4", "t = 10"))
local curves = {}
for _, l in ipairs { 1, 5, 10, 15, 30, 50 } do
  local sphere = { l = l, radius = p.radius, speed = p.speed }
  local sigma = cw.kernels.sigma(sphere)
  local sigma_phi = sigma:convolve(phi, duration)
  local by_rho = cw.kernels.rho(sphere):convolve(function(t) return sigma_phi(t) - slope(t) end, duration)
  local by_sigma = sigma:convolve(slope, duration)

  local differences = {}
  for i, t in ipairs(times) do
    differences[i] = math.abs(by_rho(t) / by_sigma(t) - 1)
  end
  print(("%4d %11.2e %11.2e %11.2e %11.2e"):format(l, table.unpack(differences)))

  local x, y = {}, {}
  for i = 1, 501 do
    x[i] = (i - 1) / 400
    y[i] = by_rho(x[i])
  end
  curves[#curves + 1] = { x = x, y = y, label = "l = " .. l }
end

cw.plot {
  path = "kernel-table/kernel-table.png",
  title = "The convolutions of Table 1",
  xlabel = "t",
  ylabel = "ρ * ψ",
  series = curves,
}
