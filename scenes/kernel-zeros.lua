-- The paper's two figures of zeros: the poles of the boundary kernels lie on half of an eye-shaped curve that
-- meets the real axis near -0.66274 l. A third picture shows the few poles that compression puts in their place.
local cw = require "cloakwave"

local p = cw.params { step = 10, l = 200, tolerance = 1e-8 }

---@param points { re: number, im: number }[]
---@param label string
---@param marker string
---@return table
local function series(points, label, marker)
  local x, y = {}, {}
  for i, z in ipairs(points) do
    x[i], y[i] = z.re, z.im
  end
  return { x = x, y = y, label = label, style = "points", marker = marker }
end

---@param name string
---@param title string
---@param all table[]
local function draw(name, title, all)
  cw.plot {
    path = ("kernel-zeros/%s.png"):format(name),
    title = title,
    series = all,
    xlabel = "Re z",
    ylabel = "Im z",
    equal = true,
    width = 560,
    height = 700,
  }
end

local sigma, rho = {}, {}
for i, marker in ipairs { "circle", "square", "diamond", "ring", "cross" } do
  local l = i * p.step
  sigma[i] = series(cw.kernels.zeros("sigma", l), "l = " .. l, marker)
  rho[i] = series(cw.kernels.zeros("rho", l), "l = " .. l, marker)
end
draw("kernel-zeros", "Zeros of K(l+1/2): the poles of σ", sigma)
draw("rho", "Zeros of K/2 + zK′: the poles of ρ", rho)

local few = cw.kernels.sigma { l = p.l, tolerance = p.tolerance }.rates
draw("compressed", ("Poles of σ at l = %d"):format(p.l), {
  series(cw.kernels.zeros("sigma", p.l), ("exact: %d"):format(p.l), "plus"),
  series(few, ("to %g: %d"):format(p.tolerance, #few), "circle"),
})
