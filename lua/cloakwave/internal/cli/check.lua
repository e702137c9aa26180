-- cloakwave check: runs a scene without stepping or writing, and prints what a run would need.
local options = require "cloakwave.internal.options"
local runtime = require "cloakwave.internal.runtime"
local scene = require "cloakwave.internal.cli.scene"
local source = require "cloakwave.internal.fields.source"

local MAX_SHOWN = 8 -- simulations

---@param value any
---@return string
local function shown(value)
  if type(value) == "table" then
    local items = {}
    for i, item in ipairs(value) do
      items[i] = shown(item)
    end
    return "{ " .. table.concat(items, ", ") .. " }"
  end
  return type(value) == "string" and ("%q"):format(value) or tostring(value)
end

---@param bytes number
---@return string
local function memory(bytes)
  return bytes < 1e9 and ("%.1f MB"):format(math.max(bytes / 1e6, 0.1)) or ("%.1f GB"):format(bytes / 1e9)
end

---What a solver has no use for is 0 in its info, and gets no line.
---@param info cw.Info
local function describe(info)
  local function line(wanted, name, text, ...)
    if wanted then
      io.stdout:write(("  %-12s " .. text .. "\n"):format(name, ...))
    end
  end
  local injected = info.interface > 0 and (", with the wave injected at %g"):format(info.interface) or ""
  line(true, "solver", "%s", info.solver)
  line(info.radius, "radius", "%g%s", info.radius, injected)
  line(not info.radius, "radius", "none: open space%s", injected)
  local timed, stepped = info.duration > 0, info.steps > 0 and (", stepped from t = %.4g"):format(info.start) or ""
  line(timed, "duration", "%g%s", info.duration, stepped)
  line(timed, "tolerance", "%g, for omega from %.4g to %.4g", info.tolerance, info.omega_min, info.omega_max)
  line(not timed, "tolerance", "%g, at omega = %.4g", info.tolerance, info.omega_max)
  line(info.lmax > 0, "degrees", "up to lmax = %d", info.lmax)
  line(info.elements > 0, "mesh", "%d elements of degree %d", info.elements, info.degree)
  line(info.problems > 0, "unknowns", "%d %s", info.unknowns,
    (info.steps > 0 and "in each of %d radial problems" or "at each of %d frequencies"):format(info.problems))
  line(info.steps > 0, "time step", "%.4g, %d steps", info.dt, info.steps)
  line(true, "memory", "%s", memory(info.bytes))
end

---@param infos table[] from sim:info()
local function report(infos)
  local names, largest = {}, 0
  for name in pairs(runtime.params) do
    names[#names + 1] = name
  end
  table.sort(names)
  io.stdout:write(names[1] and "parameters\n" or "no parameters\n")
  for _, name in ipairs(names) do
    io.stdout:write(("  %-12s %s\n"):format(name, shown(runtime.params[name])))
  end
  for i, info in ipairs(infos) do
    largest = math.max(largest, info.bytes)
    if i <= MAX_SHOWN then
      io.stdout:write(#infos > 1 and ("simulation %d\n"):format(i) or "simulation\n")
      describe(info)
    end
  end
  if #infos > MAX_SHOWN then
    io.stdout:write(("and %d more; the largest of all needs %s\n"):format(#infos - MAX_SHOWN, memory(largest)))
  end
end

---What the scene prints would be about fields that were never computed.
local function silence_scene()
  print = function() end -- luacheck: ignore 121
  io.output "/dev/null"
end

---@param request cw.Request
---@return integer status
return function(request)
  local infos, solutions, first_solution = {}, 0, nil
  runtime.dry_run = true
  function source.watcher(object)
    if options.class_of(object) ~= "cw.Simulation" then
      solutions, first_solution = solutions + 1, first_solution or source.resolution(object)
    end
  end
  silence_scene()
  return scene.execute(request, function(status)
    if status == 0 and not request.quiet then
      report(infos)
      if first_solution then
        io.stdout:write(solutions > 1 and ("the first of %d solutions\n"):format(solutions) or "solution\n")
        describe(first_solution)
      end
      io.stdout:write(request.operand, " is valid\n")
    end
  end, function(sim) infos[#infos + 1] = sim:info() end)
end
