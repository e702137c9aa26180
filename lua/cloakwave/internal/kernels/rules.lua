-- The options that kernels, streams and the capacity operator share.
local core = require "cloakwave.core.kernels"
local options = require "cloakwave.internal.options"

local rules = {}

rules.degree = options.integer(0, core.MAX_DEGREE)

rules.complex = options.record("{ re = , im = }", { re = options.number:default(0), im = options.number:default(0) })

---@class cw.BoundaryOptions
---@field radius? number of the sphere; default 1
---@field speed? number of the waves; default 1
---@field tolerance? number compress, to this fraction of the peak on the imaginary axis
rules.boundary = {
  radius = options.positive:default(1),
  speed = options.positive:default(1),
  tolerance = options.between(1e-13, 0.1):optional(),
}

---@class cw.StreamOptions
---@field dt number the time between samples
---@field order? integer the error falls as dt^order; default 8
rules.stream = {
  dt = options.positive,
  order = options.integer(core.MIN_ORDER, core.MAX_ORDER):default(8),
}

return rules
