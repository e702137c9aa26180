-- The commands and their options, and the parser that checks a command line against them.
local errors = require "cloakwave.internal.errors"

---@class cw.Assignment
---@field name string
---@field text string

---@class cw.Request
---@field command string
---@field words string[] the whole command line
---@field operand string the scene
---@field set cw.Assignment[]
---@field vary cw.Assignment[]
---@field out? string
---@field threads? integer
---@field quiet? boolean
---@field preview? boolean
---@field watch? boolean
---@field shard? { index: integer, count: integer }
---@field result? string
---@field jobs? integer
---@field hosts? string
---@field slurm? boolean
---@field gather? boolean

local arguments = {}

local MAX_THREADS = 256
local MAX_COUNT = 1000000

---@param format string
---@param ... any
local function refuse(format, ...)
  error({ usage = format:format(...) })
end

---Ends the command with a message and the status for wrong usage.
arguments.refuse = refuse

---@param high integer
---@return fun(text: string): integer?, string
local function count_up_to(high)
  return function(text)
    local count = text:find "^%d+$" and tonumber(text)
    return count and count >= 1 and count <= high and count or nil, ("a whole number from 1 to %d"):format(high)
  end
end

---@param text string
---@return string? path
---@return string expected
local function path(text)
  return text ~= "" and text or nil, "a path"
end

---@param text string
---@return cw.Assignment?
---@return string expected
local function assignment(text)
  local name, value = text:match "^([^=]+)=(.*)$"
  return name and { name = name, text = value }, "NAME=VALUE"
end

---@param text string
---@return { index: integer, count: integer }?
---@return string expected
local function shard(text)
  local index, count = text:match "^(%d+)/(%d+)$"
  count = count and count_up_to(MAX_COUNT)(count)
  index = count and count_up_to(count)(index)
  return index and { index = index, count = count }, "I/N with I from 1 to N, such as 2/4"
end

---An option with `value` takes one, which `read` checks.
arguments.OPTIONS = {
  set = { value = "NAME=VALUE", read = assignment, help = "replace a default of cw.params; may be repeated" },
  out = { value = "DIR", read = path, help = "the folder that relative output paths go under" },
  threads = { value = "N", read = count_up_to(MAX_THREADS), help = "threads of a run; default: all cores" },
  quiet = { help = "print no progress and no closing line" },
  preview = { help = "a quick look: looser tolerance and smaller frames" },
  watch = { help = "run again whenever the scene is saved" },
  shard = { value = "I/N", read = shard, help = "render only share I of N of each frame sequence" },
  result = { value = "FILE", read = path, help = "write what the scene returns, as CSV" },
  vary = { value = "NAME=VALUES", read = assignment, help = "A,B,C or FIRST:STEP:LAST; may be repeated" },
  jobs = { value = "N", read = count_up_to(MAX_COUNT), help = "runs at a time; default: one for each core" },
  hosts = { value = "FILE", read = path, help = "spread the runs over GNU Parallel's list of hosts" },
  slurm = { help = "write a Slurm job array instead of running" },
  gather = { help = "only collect the results of the runs that have finished" },
}

arguments.COMMANDS = {
  {
    name = "run",
    operand = "SCENE.lua",
    help = "runs a scene",
    options = { "set", "out", "threads", "quiet", "preview", "watch", "shard", "result" },
  },
  {
    name = "check",
    operand = "SCENE.lua",
    help = "validates a scene and prints its parameters, resolution and memory",
    options = { "set", "out", "threads", "quiet", "preview" },
  },
  { name = "new", operand = "NAME", help = "writes a commented starting scene, NAME.lua", options = {} },
  {
    name = "sweep",
    operand = "SCENE.lua",
    help = "runs a scene over a grid of parameters and gathers the results",
    options = { "vary", "set", "out", "threads", "quiet", "preview", "jobs", "hosts", "slurm", "gather" },
  },
}

local INFORMATION = { ["--help"] = "help", ["-h"] = "help", ["--version"] = "version" }

---@param name? string
---@return table command
local function find_command(name)
  local known = {}
  for _, command in ipairs(arguments.COMMANDS) do
    known[command.name] = command
  end
  if not name then
    refuse("give a command; %s", errors.suggest("", known))
  elseif name:find "%.lua$" then
    refuse("give a command first: cloakwave run %s", name)
  end
  return known[name] or refuse("unknown command '%s'; %s", name, errors.suggest(name, known))
end

---Reads the option at words[at], as --name, --name value or --name=value.
---@param request cw.Request
---@param command table
---@param at integer
---@return integer last the last word that it used
local function read_option(request, command, at)
  local known = {}
  for _, name in ipairs(command.options) do
    known["--" .. name] = name
  end
  local flag, text = request.words[at]:match "^([^=]*)=(.*)$"
  flag = flag or request.words[at]
  local name = known[flag] or refuse("%s has no option '%s'; %s", command.name, flag, errors.suggest(flag, known))
  local option = arguments.OPTIONS[name]
  if not option.value then
    request[name] = not text or refuse("%s takes no value", flag)
    return at
  elseif not text then
    at = at + 1
    text = request.words[at] or refuse("%s needs %s", flag, option.value)
  end
  local value, expected = option.read(text)
  if not value then
    refuse("%s needs %s, not '%s'", flag, expected, text)
  elseif option.read == assignment then
    table.insert(request[name], value)
  else
    request[name] = value
  end
  return at
end

---@param words string[]
---@return cw.Request
function arguments.parse(words)
  if INFORMATION[words[1]] or words[1] == "help" then
    return { command = INFORMATION[words[1]] or "help" }
  end
  local command = find_command(words[1])
  local request = { command = command.name, words = words, set = {}, vary = {} }
  local at, options_ended = 2, false
  while words[at] do
    local word = words[at]
    if options_ended or not word:find "^%-." then
      request.operand = not request.operand and word
        or refuse("%s takes one %s, but '%s' is a second", command.name, command.operand, word)
    elseif INFORMATION[word] then
      return { command = INFORMATION[word] }
    elseif word == "--" then
      options_ended = true
    else
      at = read_option(request, command, at)
    end
    at = at + 1
  end
  if (request.operand or "") == "" then
    refuse("%s needs %s", command.name, command.operand)
  end
  return request
end

---The words that hand a request's settings on to `cloakwave run` in another process.
---@param request cw.Request
---@param ... "set"|"out"|"threads"|"quiet"|"preview"|"shard"|"result"
---@return string[]
function arguments.forward(request, ...)
  local words = {}
  for _, name in ipairs { ... } do
    local value = request[name]
    if name == "set" then
      for _, each in ipairs(value) do
        words[#words + 1] = ("--set=%s=%s"):format(each.name, each.text)
      end
    elseif name == "shard" and value then
      words[#words + 1] = ("--shard=%d/%d"):format(value.index, value.count)
    elseif value then
      words[#words + 1] = "--" .. name .. (value == true and "" or "=" .. value)
    end
  end
  return words
end

return arguments
