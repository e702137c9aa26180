-- A grid as a NumPy file, in version 1.0 of that format.
local stream = require "cloakwave.core.stream"
local text = require "cloakwave.internal.files.text"

local npy = {}

local MAGIC = "\x93NUMPY\1\0"
local ALIGNMENT = 64

---@param path string
---@param grid cw.Grid
---@param sim cw.Source
---@param precision "double"|"single"
function npy.write(path, grid, sim, precision)
  local header = ("{'descr': '%s%s%d', 'fortran_order': False, 'shape': (%s), }"):format(
    text.little_endian and "<" or ">", grid.complex and "c" or "f",
    (precision == "single" and 4 or 8) * (grid.complex and 2 or 1), table.concat(grid.shape, ", "))
  local padding = -(#MAGIC + 2 + #header + 1) % ALIGNMENT
  local file <close> = stream.open(path)
  file:write(MAGIC .. string.pack("<s2", header .. (" "):rep(padding) .. "\n"))
  for layer = 1, grid.layers do
    file:write(grid:layer(sim, layer, precision))
  end
  file:commit()
end

return npy
