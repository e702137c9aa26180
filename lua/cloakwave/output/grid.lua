-- cw.output.grid: a plane or a volume as .npy, .h5 or .vti.
local errors = require "cloakwave.internal.errors"
local grid = require "cloakwave.internal.fields.grid"
local options = require "cloakwave.internal.options"
local output = require "cloakwave.internal.run.output"
local pattern = require "cloakwave.internal.files.pattern"
local runtime = require "cloakwave.internal.runtime"
local seal = require "cloakwave.internal.seal"
local source = require "cloakwave.internal.fields.source"

---@class cw.GridOutputOptions: cw.GridOptions
---@field path string ends in .npy, .h5 or .vti; an integer field such as %04d gives a file for each time
---@field precision? "double"|"single"

local CONTEXT, NOUN = "cw.output.grid", "data file"
local FORMATS = { npy = "npy", h5 = "h5", hdf5 = "h5", vti = "vti" }
local MAX_FILE_BYTES = 64e9

local RULES = { path = pattern.rule, precision = options.choice("double", "single"):default "double" }

---@class cw.GridOutput: cw.Output
---@field options cw.GridOutputOptions
---@field files cw.Pattern
---@field format table one of the modules in internal/files
---@field count integer the times written so far, in all runs
---@field grid cw.Grid of the current run

---@param self cw.GridOutput
---@param count integer the numbers of one time
---@param times integer in one file
local function check_size(self, count, times)
  local bytes = (self.options.precision == "single" and 4.0 or 8.0) * count * times
  if bytes > MAX_FILE_BYTES then
    errors.raise("%s: a file of %.3g GB is past the limit of %g GB; lower 'size'%s", CONTEXT, bytes / 1e9,
      MAX_FILE_BYTES / 1e9, times > 1 and ", or put %04d in 'path' for a file each time" or "")
  end
end

-- A file for each time.
---@class cw.GridFiles: cw.GridOutput
---@field series? { path: string, folder_length: integer, listed: integer, [integer]: string } the .pvd of .vti files
local Files = {}

---@param sim cw.Source
---@param times number[]
function Files:start(sim, times)
  self.files:prepare(self.count, #times)
  if self.series then
    pattern.check(runtime.output_path(self.series.path))
  end
  self.grid = grid.new(self.options, sim)
  check_size(self, self.grid.count, 1)
end

---@param sim cw.Source
function Files:fire(sim)
  local files, number = self.files, self.count
  if number > 0 and not files.numbered then
    files:prepare(number, 1) -- raises: several hooks share this output
  end
  if runtime.in_shard(number) then
    self.format.write(files:path(number), self.grid, sim, self.options.precision)
    runtime.wrote(files:path(number), NOUN)
  end
  self.count = number + 1
  if self.series then
    local name = files.before .. files:field(number) .. files.after
    table.insert(self.series, self.format.series_entry(source.place(sim), name:sub(self.series.folder_length + 1)))
  end
end

function Files:finish()
  local series = self.series
  if series and #series > series.listed and runtime.in_shard(0) then
    self.format.write_series(runtime.output_path(series.path), series)
    series.listed = #series
  end
end

-- One HDF5 file for all times.
---@class cw.GridStack: cw.GridOutput
---@field file? cw.H5File
local Stack = {}

---@param sim cw.Source
---@param times number[]
function Stack:start(sim, times)
  pattern.check(self.files:path(0))
  local points = grid.new(self.options, sim)
  check_size(self, points.count, self.count + #times)
  if self.count > 0 and points.harmonic ~= self.grid.harmonic then
    errors.raise("%s: '%s' cannot hold both simulations and solutions; use another output", CONTEXT, self.files.text)
  elseif self.count > 0 and points.request.spacing ~= self.grid.request.spacing then
    errors.raise("%s: '%s' holds a grid of another width; give 'extent', or use another output", CONTEXT,
      self.files.text)
  end
  self.grid = points
end

---@param sim cw.Source
function Stack:fire(sim)
  if runtime.in_shard(0) then
    self.file = self.file or self.format.open(self.files:path(0), self.grid, sim, self.options.precision, self.count)
    self.file:append(sim)
  end
end

function Stack:finish()
  local file <close> = self.file
  self.file = nil
  if file and file.count > self.count then
    file:commit()
    if self.count == 0 then
      runtime.wrote(self.files:path(0), NOUN)
    end
    self.count = file.count
  end
end

local FilesClass, StackClass = output.class(Files), output.class(Stack)

---@param given cw.GridOutputOptions
---@return cw.Output
return function(given)
  local checked = grid.check(CONTEXT, given, RULES)
  local kind = FORMATS[checked.path:lower():match "%.(%w+)$"]
  if not kind then
    errors.raise("%s: 'path' must end in .npy, .h5 or .vti, unlike %s", CONTEXT, options.show(checked.path))
  end
  local format, files = require("cloakwave.internal.files." .. kind), pattern.new(CONTEXT, checked.path)
  local self = { options = checked, files = files, format = format, count = 0 }
  check_size(self, select(2, grid.shape(checked)), 1)
  if kind == "h5" then
    format.check()
  elseif kind == "vti" then
    self.series = { listed = 0 }
    self.series.path, self.series.folder_length = format.series_path(files)
  end
  return seal(self, kind == "h5" and not files.numbered and StackClass or FilesClass)
end
