-- A grid as VTK image data, and the .pvd list that makes a time series of such files.
local errors = require "cloakwave.internal.errors"
local runtime = require "cloakwave.internal.runtime"
local source = require "cloakwave.internal.fields.source"
local stream = require "cloakwave.core.stream"
local text = require "cloakwave.internal.files.text"

local vti = {}

local HEAD = [[
<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="$order" header_type="UInt64">
  <ImageData WholeExtent="$extent" Origin="$origin" Spacing="$spacing" Direction="$direction">
    <FieldData>
      <DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">$time</DataArray>
    </FieldData>
    <Piece Extent="$extent">
      <PointData $role="$name">
$arrays
      </PointData>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
    _]]

local ARRAY = '        <DataArray type="Float%d" Name="%s" NumberOfComponents="%d" format="appended" offset="%d"/>'

local NOT_IN_XML = "[\1-\8\11\12\14-\31]"

local TAIL = "\n  </AppendedData>\n</VTKFile>\n"

---The first point, and the matrix whose columns are the grid's axes.
---@param grid cw.Grid
---@return number[]
---@return number[]
local function placement(grid)
  local corner, direction = table.move(grid.origin, 1, 3, 1, {}), {}
  for i = 1, 3 do
    for axis, along in ipairs(grid.axes) do
      corner[i] = corner[i] + along[i] * (grid.coordinates[axis] or { 0 })[1]
      direction[#direction + 1] = along[i]
    end
  end
  return corner, direction
end

---@param path string
---@param grid cw.Grid
---@param sim cw.Source
---@param precision "double"|"single"
function vti.write(path, grid, sim, precision)
  local bytes, request, spacing = precision == "single" and 4 or 8, grid.request, grid.request.spacing
  -- VTK has no complex type, so the parts are two arrays.
  local names, arrays = grid.complex and { grid.field .. "_re", grid.field .. "_im" } or { grid.field }, {}
  local length = grid.count * bytes // #names
  for i, name in ipairs(names) do
    arrays[i] = ARRAY:format(8 * bytes, name, grid.vector and 3 or 1, (i - 1) * (8 + length))
  end
  local corner, direction = placement(grid)
  local head = HEAD:gsub("%$(%l+)", {
    order = text.little_endian and "LittleEndian" or "BigEndian",
    extent = ("0 %d 0 %d 0 %d"):format(request.columns - 1, request.rows - 1, grid.layers - 1),
    origin = text.numbers(corner, " "),
    spacing = text.numbers({ spacing, spacing, spacing }, " "),
    direction = text.numbers(direction, " "),
    time = text.number((source.place(sim))),
    role = grid.vector and "Vectors" or "Scalars",
    name = names[1],
    arrays = table.concat(arrays, "\n"),
  })
  local file <close> = stream.open(path)
  file:write(head)
  for part = 1, #names do
    file:write(string.pack("=I8", length))
    for layer = 1, grid.layers do
      file:write(grid.complex and grid:layer(sim, layer, precision, part == 2) or grid:layer(sim, layer, precision))
    end
  end
  file:write(TAIL)
  file:commit()
end

---Where the list goes, and how much of each file's name leads to that folder: "a/E-%04d.vti" has "a/E.pvd".
---@param files cw.Pattern
---@return string path
---@return integer folder_length
function vti.series_path(files)
  local folder, stem = files.before:match "^(.-)([^/]*)$"
  if not utf8.len(stem .. files.after) or (stem .. files.after):find(NOT_IN_XML) then
    runtime.warn("%s%s: 'path' is not printable UTF-8, so the .pvd list cannot name the files; save the scene as "
      .. "UTF-8, or choose a name in ASCII", errors.where(), files.context)
  end
  stem = (stem .. files.after:match "^[^/]*"):gsub("%.[Vv][Tt][Ii]$", ""):match "^[-_. ]*(.-)[-_. ]*$"
  return folder .. (stem == "" and "series" or stem) .. ".pvd", #folder
end

---One file's line in the list.
---@param time number
---@param name string relative to the list
---@return string
function vti.series_entry(time, name)
  local escaped = utf8.len(name) and '[&<>"\t\n\r]' or '[&<>"\t\n\r\128-\255]'
  name = name:gsub(escaped, function(character) return ("&#%d;"):format(character:byte()) end):gsub(NOT_IN_XML, "?")
  return ('    <DataSet timestep="%s" part="0" file="%s"/>\n'):format(text.number(time), name)
end

---@param path string
---@param entries string[]
function vti.write_series(path, entries)
  local file <close> = stream.open(path)
  file:write '<?xml version="1.0"?>\n<VTKFile type="Collection" version="1.0">\n  <Collection>\n'
  file:write(table.concat(entries))
  file:write "  </Collection>\n</VTKFile>\n"
  file:commit()
end

return vti
