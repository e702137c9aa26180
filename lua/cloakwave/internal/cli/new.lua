-- cloakwave new: writes a commented starting scene.
local errors = require "cloakwave.internal.errors"
local file = require "cloakwave.core.file"
local process = require "cloakwave.process"

local TEMPLATE = [[
-- A pulse passes round Pendry's cloak.
--
--   cloakwave run $FILE                     writes the frames
--   cloakwave run $FILE --preview --watch   a quick look, again at every save
--   cloakwave run $FILE --set omega=38      another frequency
--   cloakwave check $FILE                   the resolution and memory, without running
--
-- Lengths are in any one unit. The speed of light is 1, so time is a length too, and omega = 2 pi / wavelength.
local cw = require "cloakwave"

-- What --set may change, with the defaults.
local p = cw.params { omega = 40, inner = 0.15, outer = 0.35, field = "Dz" }

local sim = cw.simulation {
  duration = 6,
  tolerance = 1e-6, -- relative to the field's peak; mesh and time step follow from it

  -- Try cw.sphere { radius = 0.3, medium = cw.medium { index = 1.5 } } instead.
  geometry = {
    cw.shell { inner = p.inner, outer = p.outer, medium = cw.media.pendry { omega = 40, gamma = 0.001 } },
  },

  -- Or cw.waves.dipole, cw.waves.beam, or your own formula with cw.waves.custom.
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = p.omega, delay = 4, width = 0.5 },
  },
}

sim:run {
  -- Pictures, six in each period. For an animation, use cw.output.movie and a path that ends in .mp4.
  cw.every(0.025, cw.output.frames {
    field = p.field,
    plane = "xy",
    size = { 960, 540 },
    path = $FRAMES,
  }, { from = 2.5 }),

  -- Any function of the simulation is an action too.
  cw.at(4.5, function(s)
    local _, _, ez = s:sample("E", 0.5, 0, 0)
    print(("Ez behind the cloak at t = %g: %.6f"):format(s.time, ez))
  end),
}
]]

---@param request cw.Request
---@return integer status
return function(request)
  local path = request.operand:gsub("%.lua$", "") .. ".lua"
  local stem = path:match "([^/]*)%.lua$"
  if stem == "" then
    errors.raise("'%s' does not end in a name for the scene", request.operand)
  elseif process.stamp(path) then
    errors.raise("%s exists already; choose another name, or delete it", path)
  end
  file.save(path, (TEMPLATE:gsub("%$(%u+)", {
    FILE = stem:gsub("%c", "?") .. ".lua",
    FRAMES = ("%q"):format(stem:gsub("%%", "%%%%") .. "/%04d.png"),
  })))
  io.stderr:write(("wrote %s; run it with: cloakwave run %s\n"):format(path, path))
  return 0
end
