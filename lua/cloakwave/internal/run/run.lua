-- The run loop: merges the hooks' times, advances from one to the next, and fires the actions.
local errors = require "cloakwave.internal.errors"
local hook = require "cloakwave.internal.run.hook"
local runtime = require "cloakwave.internal.runtime"
local Started = require "cloakwave.internal.run.started"

---@class cw.Track one hook's way through a run
---@field hook cw.Hook
---@field action cw.Action
---@field times number[]
---@field next integer the first of `times` that is still to come

---@class cw.Run
---@field sim cw.Simulation
---@field tracks cw.Track[]
---@field fired table<cw.Output, integer> firings so far
---@field began number the simulation's time at the start
---@field stopped? boolean
local Run = {}
Run.__index = Run

local WEAK_KEYS = { __mode = "k" }

---Weak in its runs too: one that was left in a dropped coroutine has ended.
---@type table<cw.Simulation, cw.Run>
local running = setmetatable({}, { __mode = "kv" })

---The time at which each hook last fired, so that a run that goes on after a stop does not repeat it.
---@type table<cw.Simulation, table<cw.Hook, number>>
local last_fired = setmetatable({}, WEAK_KEYS)

---@param sim cw.Simulation
---@return cw.Run?
function Run.of(sim)
  return running[sim]
end

---@param sim cw.Simulation
---@param hooks cw.Hook[]
---@return cw.Track[]
local function schedule(sim, hooks)
  local tracks, firings = {}, 0
  for i, each in ipairs(hooks) do
    local times, action = each:schedule(sim)
    local first, last = 1, not each.closing and last_fired[sim][each]
    while last and times[first] and times[first] <= last * (1 + hook.ROUNDING) do
      first = first + 1
    end
    tracks[i] = { hook = each, action = action, times = times, next = first }
    firings = firings + #times
    if firings > hook.MAX_FIRINGS then
      errors.raise("sim:run: the hooks together pass the limit of %d firings; use longer intervals", hook.MAX_FIRINGS)
    end
  end
  return tracks
end

---Hold the result in a <close> variable.
---@param sim cw.Simulation
---@param hooks cw.Hook[]
---@return cw.Run
function Run.new(sim, hooks)
  if running[sim] then
    errors.raise "sim:run: this simulation is running already; a hook may run another simulation, but not its own"
  end
  last_fired[sim] = last_fired[sim] or setmetatable({}, WEAK_KEYS)
  local tracks = schedule(sim, hooks)
  local run = setmetatable({ sim = sim, tracks = tracks, fired = {}, began = sim.time }, Run)
  running[sim] = run
  return run
end

function Run:__close()
  running[self.sim], runtime.stretch = nil, nil
end

---Starts each output once, with the times of all the hooks that share it.
---@param started cw.Started
function Run:start(started)
  local outputs, times_of = {}, {}
  for _, track in ipairs(self.tracks) do
    local output = track.action
    if type(output) ~= "function" then
      local earlier = times_of[output]
      local times = earlier or {}
      times_of[output] = table.move(track.times, track.next, #track.times, #times + 1, times)
      if earlier then
        table.sort(times)
      else
        outputs[#outputs + 1] = output
      end
    end
  end
  for _, output in ipairs(outputs) do
    self.fired[output] = 0
    started:add(output, times_of[output])
  end
end

---@return number? time of the next firing
---@return number latest times up to this one count as the same
function Run:next_time()
  local earliest = math.huge
  for _, track in ipairs(self.tracks) do
    local time = track.times[track.next]
    if time and time < earliest and not track.hook.closing then
      earliest = time
    end
  end
  local latest = earliest * (1 + hook.ROUNDING)
  for _, track in ipairs(self.tracks) do
    local time = track.times[track.next]
    if time and time <= latest and track.hook.exact then
      return time, latest
    end
  end
  return earliest < math.huge and earliest or nil, latest
end

---@param time number
---@return number
function Run:fraction_at(time)
  local length = self.sim.duration - self.began
  return length > 0 and (time - self.began) / length or 1
end

---@param time number
function Run:advance(time)
  local now = self.sim.time
  if now > time * (1 + hook.ROUNDING) then
    errors.raise("sim:run: a hook advanced the simulation to t = %g, past a firing at t = %g; leave that to sim:run",
      now, time)
  elseif not runtime.progress(self:fraction_at(now), self) then
    errors.raise("sim:run: cancelled at t = %g", now)
  elseif time > now then
    runtime.stretch = { run = self, from = self:fraction_at(now), to = self:fraction_at(time) }
    self.sim:advance(time)
    runtime.stretch = nil
  end
end

---@param track cw.Track
function Run:fire(track)
  local sim, action = self.sim, track.action
  last_fired[sim][track.hook] = track.times[track.next]
  track.next = track.next + 1
  if type(action) == "function" then
    action(sim)
  else
    local index = self.fired[action]
    self.fired[action] = index + 1
    action:fire(sim, index)
  end
end

---Steps to the duration, or until a hook stops the run.
function Run:step()
  local time, latest = self:next_time()
  while time and not self.stopped do
    for _, track in ipairs(self.tracks) do
      if not track.hook.closing and (track.times[track.next] or math.huge) <= latest then
        self:advance(time)
        self:fire(track)
      end
    end
    time, latest = self:next_time()
  end
  if not self.stopped then
    self:advance(self.sim.duration)
  end
  for _, track in ipairs(self.tracks) do
    if track.hook.closing then
      self:fire(track)
    end
  end
end

---@return boolean completed whether it reached the duration without being stopped
function Run:execute()
  local started <close> = Started.new(self.sim)
  self:start(started)
  if runtime.dry_run then
    self:advance(self.sim.duration)
  else
    self:step()
  end
  started:finish(not (self.stopped or runtime.dry_run))
  return not self.stopped
end

return Run
