-- cw.signals.from_file: a measured trace, from two columns of a text file.
local interpolate = require "cloakwave.internal.signals.trace.interpolate"
local options = require "cloakwave.internal.options"
local read = require "cloakwave.internal.signals.trace.read"
local signal = require "cloakwave.internal.signals.signal"
local Table = require "cloakwave.internal.files.table"

local column_list = options.list(options.integer(1, 10000), 2)

---@class cw.TraceOptions: cw.TableOptions
---@field time_scale? number the scene's units of time in one of the file's; default 1
---@field delay? number added to the scaled times; default 0
---@field baseline? number taken from every value; default 0
---@field columns? integer[] of the time and the value, from 1; needed where more than two hold numbers
---@field omega? number the carrier, at which a beam has its waist; default: the mean frequency
---@field accuracy? number the noise relative to the peak; default: estimated from the samples
local RULES = options.merge(Table.rules, {
  time_scale = options.positive:optional(),
  delay = options.number:default(0),
  baseline = options.number:default(0),
  columns = options.rule("two different column numbers { time, value }", function(...)
    local columns = column_list.accept(...)
    return columns and #columns == 2 and columns[1] ~= columns[2] and columns or nil
  end):optional(),
  omega = options.positive:optional(),
  accuracy = options.between(0, 0.2):optional(),
})

---@param given cw.TraceOptions
---@return cw.Signal
return function(given)
  local o = options.check("cw.signals.from_file", given, RULES)
  local times, values = read(o)
  local trace, accuracy = interpolate(times, values)
  return signal.new {
    value = trace,
    beginning = times[1],
    ending = times[#times],
    omega = o.omega,
    accuracy = o.accuracy or accuracy,
  }
end
