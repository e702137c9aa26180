-- Ways to spoil a call: hostile values, changed objects, and functions that misbehave.
local cw = require "cloakwave"

local spoil = {}

---In every error that the spoilers raise themselves.
spoil.MARK = "raised on purpose"

---@param list any[]
---@return any
local function any_of(list)
  return list[math.random(#list)]
end

local function raise() error(spoil.MARK) end

-- Sizes that are merely large are valid, and only slow, so the numbers are small or extreme.
local NUMBERS = { 0, -0.0, -1, 1, 2, 3.0, 0.5, 1 + 2 ^ -52, 5e-324, 1e-300, 1e-100, 1e-30, 1e-12, 1e12, 1e30, 1e100,
  1e160, 1e308, -1e308, 1 << 31, 2.0 ^ 63, math.maxinteger, math.mininteger, math.huge, -math.huge, 0 / 0 }

local TEXTS = { "", " ", "1", "%s%n", "%d%d.png", "a\0b", "\xff\xfe", "é\n\1", "Ez", "E", "|S|", "energy",
  "scattered", "incident", "log", "xz", ".", "a/", "a.png", "a.h5", ("x"):rep(300), ("%"):rep(100000) }

local LONG = {}
for i = 1, 200000 do
  LONG[i] = i
end

local MAKERS = {
  function() return nil end,
  function() return false end,
  function() return true end,
  function() return {} end,
  function() return { {} } end,
  function() return { any_of(NUMBERS), any_of(NUMBERS), any_of(NUMBERS) } end,
  function() return { 1, nil, 3, [1 << 40] = 4 } end,
  function() return { re = any_of(NUMBERS), im = any_of(NUMBERS) } end,
  function() return table.move(LONG, 1, #LONG, 1, {}) end,
  function() return io.stdin end,
  function() return coroutine.create(raise) end,
  function() return raise end,
  function() return function() end end,
  function() return cw.media.vacuum end,
  function() return cw.media.gold end,
  function() return cw.signals end,
  function() return any_of(TEXTS) end,
  function() return any_of(NUMBERS) end,
  function()
    local loop = {}
    loop[1], loop[2] = loop, loop
    return loop
  end,
  function()
    local meta = {}
    for event in ("index newindex len pairs call tostring eq lt le add concat"):gmatch "%a+" do
      meta["__" .. event] = raise
    end
    return setmetatable({}, meta)
  end,
  function()
    return setmetatable({}, { __index = function() return 1 end, __len = function() return math.maxinteger end })
  end,
}

---@class fuzz.Round
---@field objects table[] what the round's calls have returned
---@field again fun() repeats the call that is being spoiled
---@field notes string[] what was done, for the report

---Something to do to the round's objects at a bad moment.
---@param round fuzz.Round
local function meddle(round)
  local object = round.objects[1] and any_of(round.objects)
  local class = object and getmetatable(object).__name
  local method = any_of(class == "cw.Simulation" and { "close", "close", "advance", "run", "stop", "energy" }
    or { "result", "save", "step", "again", "again", "collect" })
  table.insert(round.notes, ("meddled by %s with %s"):format(method, class))
  if method == "again" then
    round.again()
  elseif method == "collect" then
    collectgarbage()
  elseif object and object[method] then
    object[method](object, method == "advance" and object.duration or nil)
  end
end

---A function that works for a while, and then does not.
---@param original function
---@param round fuzz.Round
---@return function
local function treacherous(original, round)
  local calls_left, number = any_of { 0, 0, 1, 30, 3000 }, any_of(NUMBERS)
  local name = any_of { "raise", "raise a table", "yield", "return", "return text", "meddle", "meddle", "recurse" }
  table.insert(round.notes, ("%s (%s) after %d calls"):format(name, number, calls_left))
  return function(...)
    calls_left = calls_left - 1
    if calls_left >= 0 or name == "meddle" and calls_left < -1 then
      return original(...)
    elseif name == "raise" or name == "raise a table" then
      error(name == "raise" and spoil.MARK or setmetatable({}, { __tostring = function() return spoil.MARK end }))
    elseif name == "yield" then
      coroutine.yield()
    elseif name == "meddle" then
      meddle(round)
    elseif name == "recurse" then
      round.again()
    else
      return name == "return" and number or "1", number, number
    end
    return original(...)
  end
end

---@param value any
---@return string
local function shown(value)
  return type(value) == "string" and ("%q"):format(value:sub(1, 20)) or type(value) == "number" and tostring(value)
    or type(value) == "table" and rawlen(value) .. " items" or type(value)
end

---A replacement, mostly of the same type so that it gets past the first check.
---@param value any
---@param round fuzz.Round
---@return any
local function hostile(value, round)
  local kind = math.random(4) > 1 and type(value)
  if kind == "function" then
    return treacherous(value, round)
  elseif kind == "number" or kind == "string" then
    return any_of(kind == "number" and NUMBERS or TEXTS)
  elseif round.objects[1] and math.random(4) == 1 then
    return any_of(round.objects)
  end
  return any_of(MAKERS)()
end

---Lists the places in plain tables, at any depth, as { table, key, path }.
---@param holder table
---@param path string
---@param places table[]
---@return table[] places
local function places_in(holder, path, places)
  for key, value in next, holder do
    local inner = path .. "." .. tostring(key)
    places[#places + 1] = { holder, key, inner }
    if type(value) == "table" and not getmetatable(value) and #path < 30 and #value < 100 then
      places_in(value, inner, places)
    end
  end
  return places
end

local KEYS = { "omega", "radius", "inner", "outer", "medium", "eps", "kind", "signal", "delay", "width", "value",
  "dt", "times", "action", "path", "size", "field", "points", "lmax", "rates", "degree", "time", "parts", "options" }

---Spoils the arguments of a call in place, or the objects that it is about to use.
---@param arguments any[]
---@param round fuzz.Round
function spoil.arguments(arguments, round)
  local places, way = places_in(arguments, "", {}), math.random(12)
  table.sort(places, function(a, b) return a[3] < b[3] end)
  if way == 1 then
    pcall(meddle, round)
  elseif way == 2 then
    table.insert(round.notes, "left a finalizer")
    setmetatable({}, { __gc = function() pcall(meddle, round) end })
  elseif way == 3 and round.objects[1] then
    local object, key = any_of(round.objects), any_of(KEYS)
    local value = hostile(nil, round)
    table.insert(round.notes, ("set %s of %s to %s"):format(key, getmetatable(object).__name, shown(value)))
    object[key] = value
  else
    local holder, key, path = table.unpack(any_of(places))
    local note = #round.notes + 1
    round.notes[note] = path
    holder[key] = hostile(holder[key], round)
    round.notes[note] = path .. " = " .. shown(holder[key])
  end
end

return spoil
