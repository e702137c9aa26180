-- cw.figure: several fields, times or simulations as the panels of one PNG.
local core = require "cloakwave.core.pictures"
local entry = require("cloakwave.core.package").entry
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local output = require "cloakwave.internal.run.output"
local pattern = require "cloakwave.internal.files.pattern"
local picture = require "cloakwave.internal.pictures.picture"
local runtime = require "cloakwave.internal.runtime"
local seal = require "cloakwave.internal.seal"
local simulation = require "cloakwave.internal.simulation.simulation"

---@class cw.FigureOptions: cw.PictureOptions
---@field path string
---@field field? string the default for its panels
---@field columns? integer panels in a row
---@field colorbar? "shared"|"separate"

local MAX_PANELS = 100

local RULES = options.merge(picture.rules, {
  path = picture.path,
  field = picture.rules.field:optional(),
  size = picture.rules.size:default(400),
  columns = options.integer(1, MAX_PANELS):optional(),
  colorbar = options.choice("shared", "separate"):optional(),
})
RULES.bare = nil

---@class cw.Figure
---@field private options cw.FigureOptions
---@field private files cw.Pattern
---@field private number integer of the next file
---@field private panels cw.PictureOptions[] added since the last save
---@field private ranges number[][] the default range of each place, kept through a sequence
---@field private handle userdata
local Figure = {}
local CLASS = { __name = "cw.Figure", __index = Figure }

local Panel = {}
local PANEL_CLASS = output.class(Panel)

function CLASS:__gc()
  if #self.panels > 0 and not runtime.dry_run then
    runtime.warn("the figure '%s' has panels that were never written; call its :save()", self.files.text)
  end
end

---@param context string
---@param figure any
local function check_self(context, figure)
  if options.class_of(figure) ~= "cw.Figure" then
    errors.raise("%s is a method; call it with a colon", context)
  end
end

---A panel's options, with the figure's as their defaults.
---@param context string
---@param figure cw.Figure
---@param given any
---@return cw.PictureOptions
local function check_panel(context, figure, given)
  check_self(context, figure)
  local rules, defaults = {}, figure.options
  for key, rule in pairs(picture.rules) do
    rules[key] = defaults[key] ~= nil and rule:default(defaults[key]) or rule
  end
  rules.title, rules.size, rules.unit, rules.bare = picture.label, nil, nil, nil
  local checked = options.check(context, given, rules)
  picture.check_scale(context, "range", checked.range, checked.scale)
  checked.size, checked.unit = defaults.size, defaults.unit
  return checked
end

---@param figure cw.Figure
---@param more integer panels to come
local function check_room(figure, more)
  if #figure.panels + more > MAX_PANELS then
    errors.raise("cw.figure: %d panels are past the limit of %d; for an animation use cw.output.frames",
      #figure.panels + more, MAX_PANELS)
  end
  core.check_size((#figure.panels + more) * figure.options.size, figure.options.size)
  pattern.check(figure.files:path(figure.number))
end

---@param sim cw.Simulation
---@param times number[]
function Panel:start(sim, times)
  simulation.state(sim)
  check_room(self.figure, self.figure.files.numbered and 1 or #times)
end

---@param sim cw.Simulation
function Panel:fire(sim)
  local figure, described = self.figure, picture.describe(self.options, sim)
  local place, numbered = #figure.panels + 1, figure.files.numbered
  if not described.low then
    local range = figure.ranges[place] or picture.choose_range(described, sim, not numbered and { sim.time } or nil)
    figure.ranges[place] = numbered and range or nil
    described.low, described.high = table.unpack(range)
  end
  if runtime.in_shard(figure.number) then
    core.add_panel(figure.handle, simulation.state(sim).handle, described)
  end
  figure.panels[place] = self.options
end

---An output that adds a panel each time it fires.
---@param given? cw.PictureOptions
---@return cw.Output
function Figure:panel(given)
  return seal({ figure = self, options = check_panel("figure:panel", self, given) }, PANEL_CLASS)
end

---Adds a panel of the simulation's current field.
---@param sim cw.Simulation
---@param given? cw.PictureOptions
function Figure:add(sim, given)
  setmetatable({ figure = self, options = check_panel("figure:add", self, given) }, PANEL_CLASS)(sim)
end

---What panels must have in common to share a colour bar by default.
---@param panel cw.PictureOptions
---@return string
local function likeness(panel)
  local colormap = type(panel.colormap) == "table" and table.concat(panel.colormap, " ") or panel.colormap or ""
  local range = table.concat(panel.range or {}, " ")
  return table.concat({ panel.field, panel.part, panel.scale, panel.levels,
    tostring(panel.lines), colormap, range }, "/")
end

---@param figure cw.Figure
---@return table style
local function style_of(figure)
  local chosen, count, alike = figure.options, #figure.panels, true
  for _, panel in ipairs(figure.panels) do
    alike = alike and likeness(panel) == likeness(figure.panels[1])
  end
  return {
    title = chosen.title,
    columns = chosen.columns or count <= 3 and count or math.ceil(count / math.floor(math.sqrt(count))),
    shared = chosen.colorbar == "shared" or not chosen.colorbar and alike,
  }
end

---Writes the panels and empties the figure.
function Figure:save()
  check_self("figure:save", self)
  local path = self.files:path(self.number)
  if runtime.dry_run then
    return pattern.check(path)
  elseif #self.panels == 0 then
    errors.raise "figure:save: the figure has no panels; add some with figure:add(sim) or figure:panel { ... }"
  end
  self.files:prepare(self.number, 1, true)
  if runtime.in_shard(self.number) then
    picture.warn_once(core.save_figure(self.handle, path, style_of(self)))
    runtime.wrote(path, "figure")
  end
  core.clear_figure(self.handle)
  self.panels, self.number = {}, self.number + 1
end

for name, method in pairs(Figure) do
  Figure[name] = entry(method)
end

---@param given cw.FigureOptions
---@return cw.Figure
return function(given)
  local checked = options.check("cw.figure", given, RULES)
  local files = pattern.new("cw.figure", checked.path)
  local self = { options = checked, files = files, number = 0, panels = {}, ranges = {}, handle = core.new_figure() }
  return seal(self, CLASS)
end
