-- A complex kernel, as its real and imaginary parts. It acts on real signals.
local object = require "cloakwave.internal.object"

local kernels, streams = object("cw.ComplexKernel", "kernel"), object("cw.ComplexStream", "stream")

---As a cw.Kernel, with complex results.
---@class cw.ComplexKernel
---@field rates cw.Complex[]
---@field weights cw.Complex[]
---@field delta number
---@overload fun(t: number): cw.Complex
local Kernel = kernels.methods

---@class cw.ComplexStream
local Stream = streams.methods

---Calls a method on both parts of an object.
---@param class cw.Class
---@param self any
---@param method string
---@param ... any
---@return { re: any, im: any }
local function on_parts(class, self, method, ...)
  local parts = class.state(self, method)
  return { re = parts.re[method](parts.re, ...), im = parts.im[method](parts.im, ...) }
end

---@param t number
---@return cw.Complex
function Kernel:__call(t)
  return on_parts(kernels, self, "__call", t)
end

---@param s number|cw.Complex
---@return cw.Complex
function Kernel:laplace(s)
  local parts = on_parts(kernels, self, "laplace", s)
  return { re = parts.re.re - parts.im.im, im = parts.re.im + parts.im.re }
end

---@param g fun(t: number): number
---@param duration number
---@return fun(t: number): cw.Complex
function Kernel:convolve(g, duration)
  local parts = on_parts(kernels, self, "convolve", g, duration)
  return function(t)
    return { re = parts.re(t), im = parts.im(t) }
  end
end

---@param given cw.StreamOptions
---@return cw.ComplexStream
function Kernel:stream(given)
  return streams.new({}, on_parts(kernels, self, "stream", given))
end

---@param sample number
---@return cw.Complex
function Stream:step(sample)
  return on_parts(streams, self, "step", sample)
end

---@param sample number
---@return cw.Complex
function Stream:peek(sample)
  return on_parts(streams, self, "peek", sample)
end

---@param re cw.Kernel each term, with half its weight, followed by its conjugate
---@param im cw.Kernel
---@return cw.ComplexKernel
return function(re, im)
  local fields = { rates = {}, weights = {}, delta = 0 }
  for j = 1, #re.rates // 2 do
    local half = re.weights[2 * j - 1]
    fields.rates[j], fields.weights[j] = re.rates[2 * j - 1], { re = 2 * half.re, im = 2 * half.im }
  end
  return kernels.new(fields, { re = re, im = im })
end
