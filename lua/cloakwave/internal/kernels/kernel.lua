-- Kernels that are sums of exponentials, and their streams.
local core = require "cloakwave.core.kernels"
local entry = require("cloakwave.core.package").entry
local errors = require "cloakwave.internal.errors"
local object = require "cloakwave.internal.object"
local options = require "cloakwave.internal.options"
local rules = require "cloakwave.internal.kernels.rules"
local runtime = require "cloakwave.internal.runtime"

local kernels, streams = object("cw.Kernel", "kernel"), object("cw.Stream", "stream")

---k(t) = sum of weights exp(rates t), plus delta times Dirac's delta.
---@class cw.Kernel
---@field rates { re: number, im: number }[]
---@field weights { re: number, im: number }[]
---@field delta number
---@overload fun(t: number): number
local Kernel = kernels.methods

---@class cw.Stream
local Stream = streams.methods

local ROUNDING = 1e-12 -- of a time that is meant to be an end of the duration

local COMPLEX = options.any(options.number, rules.complex)

-- Signals and kernels are called as functions are.
local SIGNAL = options.rule("a function of time", function(value)
  if options.class_of(value) and getmetatable(value).__call then
    return function(t) return value(t) end
  end
  return options.func.accept(value)
end)

---@param call string
---@param value number
---@return number
local function finite(call, value)
  return options.number.accept(value) or errors.raise("%s: the result overflows", call)
end

---@param t number
---@return number
function Kernel:__call(t)
  t = options.value("kernel(t)", "t", t, options.number)
  return (finite("kernel(t)", core.value(kernels.state(self, "__call"), t)))
end

---The Laplace transform, with the delta.
---@param s number|{ re: number, im: number }
---@return { re: number, im: number }
function Kernel:laplace(s)
  local handle = kernels.state(self, "laplace")
  s = options.value("kernel:laplace", "s", s, COMPLEX)
  s = type(s) == "number" and { re = s, im = 0 } or s
  local value = core.laplace(handle, s.re, s.im)
  if not options.number.accept(value.re + value.im) then
    errors.raise("kernel:laplace: 's' is a pole of the kernel; choose a value that is not in kernel.rates")
  end
  return value
end

---The function t -> (k * g)(t) on [0, duration], with the delta.
---@param g fun(t: number): number
---@param duration number
---@return fun(t: number): number
function Kernel:convolve(g, duration)
  local handle = kernels.state(self, "convolve")
  g = options.value("kernel:convolve", "g", g, SIGNAL)
  duration = options.value("kernel:convolve", "duration", duration, options.positive)
  local convolution, accuracy = core.convolve(handle, { g = g, duration = duration })
  if accuracy then
    runtime.warn(
      "%skernel:convolve: 'g' is noisy, singular or has very many periods; its fit holds to %.0e of its peak at best",
      errors.where(),
      accuracy
    )
  end
  return entry(function(t)
    t = options.value("a convolution", "t", t, options.number)
    if t < -ROUNDING * duration or t > (1 + ROUNDING) * duration then
      errors.raise("a convolution: 't' must be from 0 to its duration of %.15g, not %.15g", duration, t)
    end
    return finite("a convolution", core.convolution_at(convolution, math.max(0, math.min(t, duration))))
  end)
end

---The convolution with a signal that comes one sample at a time, from t = 0.
---@param given cw.StreamOptions
---@return cw.Stream
function Kernel:stream(given)
  local handle = kernels.state(self, "stream")
  return streams.new({}, core.stream(handle, options.check("kernel:stream", given, rules.stream)))
end

---Takes the next sample of g, and returns (k * g) at its time.
---@param sample number
---@return number
function Stream:step(sample)
  local handle = streams.state(self, "step")
  sample = options.value("stream:step", "sample", sample, options.number)
  return (finite("stream:step", core.feed(handle, sample, true)))
end

---What `step` would return, without taking the step.
---@param sample number
---@return number
function Stream:peek(sample)
  local handle = streams.state(self, "peek")
  sample = options.value("stream:peek", "sample", sample, options.number)
  return (finite("stream:peek", core.feed(handle, sample, false)))
end

local kernel = {}

---@param handle userdata
---@return cw.Kernel
function kernel.wrap(handle)
  local rates, weights, delta = core.terms(handle)
  return kernels.new({ rates = rates, weights = weights, delta = delta }, handle)
end

---@class cw.BoundaryKernelOptions: cw.BoundaryOptions
---@field l integer the degree
local BOUNDARY = options.merge(rules.boundary, { l = rules.degree })

---@param kind "sigma"|"rho"|"omega"
---@param given cw.BoundaryKernelOptions
---@return cw.Kernel
function kernel.boundary(kind, given)
  local request = options.check("cw.kernels." .. kind, given, BOUNDARY)
  request.kind = kind
  return kernel.wrap(core.boundary(request))
end

return kernel
