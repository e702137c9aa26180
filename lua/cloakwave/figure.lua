-- cw.figure: several fields, times or simulations as the panels of one picture, or of each frame of a movie.
local core = require "cloakwave.core.pictures"
local entry = require("cloakwave.core.package").entry
local errors = require "cloakwave.internal.errors"
local moments = require "cloakwave.internal.pictures.moments"
local options = require "cloakwave.internal.options"
local panel = require "cloakwave.internal.pictures.panel"
local paths = require "cloakwave.internal.pictures.paths"
local pattern = require "cloakwave.internal.files.pattern"
local picture = require "cloakwave.internal.pictures.picture"
local runtime = require "cloakwave.internal.runtime"
local seal = require "cloakwave.internal.seal"
local Started = require "cloakwave.internal.run.started"

---@class cw.FigureOptions: cw.PictureOptions
---@field path string of a picture, or of a movie
---@field field? string|function the default for its panels
---@field columns? integer panels in a row
---@field colorbar? "shared"|"separate"
---@field fps? number frames a second of a movie; default 25

local CONTEXT = "cw.figure"

local RULES = options.merge(picture.rules, {
  path = pattern.rule,
  field = picture.rules.field:optional(),
  size = picture.rules.size:default { 400, 400 },
  columns = options.integer(1, panel.MAX_PANELS):optional(),
  colorbar = options.choice("shared", "separate"):optional(),
  fps = paths.fps,
})
RULES.bare = nil

---@class cw.Figure
---@field package options cw.FigureOptions
---@field package files cw.Pattern
---@field package format? string of a movie
---@field package is_sequence boolean its pictures keep their ranges and their layout
---@field package number integer of the next file
---@field package panels cw.PictureOptions[] added since the last save
---@field package time? number of the first of them
---@field package places cw.Place[]
---@field package page userdata
---@field package layout userdata
---@field package threads? integer
---@field package movie? { pages: userdata?, started: cw.Started } while one is open
local Figure = {}
local CLASS = { __name = "cw.Figure", __index = Figure }

function CLASS:__gc()
  if #self.panels > 0 and not runtime.dry_run then
    runtime.warn("the figure '%s' has panels that were never written; call its :save()", self.files.text)
  end
end

function CLASS:__close()
  self:close()
end

---@param context string
---@param figure any
local function check_self(context, figure)
  if options.class_of(figure) ~= "cw.Figure" then
    errors.raise("%s is a method; call it with a colon", context)
  end
end

---An output that adds a panel each time it fires.
---@param given? cw.PictureOptions
---@return cw.Output
function Figure:panel(given)
  check_self("figure:panel", self)
  return panel.new("figure:panel", self, given)
end

---Adds a panel of a simulation's current field, or of a solution.
---@param object cw.Source
---@param given? cw.PictureOptions
function Figure:add(object, given)
  check_self("figure:add", self)
  panel.new("figure:add", self, given)(object)
end

---What panels must have in common to share a colour bar by default.
---@param checked cw.PictureOptions
---@return string
local function likeness(checked)
  local colormap = type(checked.colormap) == "table" and table.concat(checked.colormap, " ") or checked.colormap or ""
  return table.concat({ tostring(checked.field), checked.part, checked.scale, checked.levels, tostring(checked.lines),
    colormap, table.concat(checked.range or {}, " "), tostring(not checked.average), checked.label or "" }, "/")
end

---@param figure cw.Figure
---@return table style
local function style_of(figure)
  local chosen, count, first, alike, apart = figure.options, #figure.panels, figure.panels[1], true, false
  for _, each in ipairs(figure.panels) do
    alike = alike and likeness(each) == likeness(first)
    for _, key in ipairs { "center", "extent" } do
      apart = apart or each[key] ~= first[key] and (type(each[key]) == "function" or type(first[key]) == "function")
    end
  end
  return {
    title = moments.value(CONTEXT, "title", chosen.title, figure.time),
    columns = chosen.columns or count <= 3 and count or math.ceil(count / math.floor(math.sqrt(count))),
    shared = chosen.colorbar == "shared" or not chosen.colorbar and alike,
    apart = apart,
    alone = not figure.is_sequence,
    fixed = figure.format ~= nil,
  }
end

---@param pages userdata
---@param path string
---@param noun string
local function finish(pages, path, noun)
  picture.finish(pages, function(written)
    if written > 0 then
      runtime.wrote(path, noun)
    end
  end)
end

---The movie is finished by figure:close, or else with the scene.
---@param figure cw.Figure
---@param path string
local function open_movie(figure, path)
  local chosen, movie = figure.options, {}
  if runtime.in_shard(figure.number) and not runtime.dry_run then
    movie.pages = core.new_sequence { threads = figure.threads, count = 1000000, path = path, format = figure.format,
      pixels = #figure.panels * chosen.size[1] * chosen.size[2], fps = chosen.fps, theme = chosen.theme }
  end
  movie.started = Started.new(figure)
  movie.started:add({ finish = function() return movie.pages and finish(movie.pages, path, "movie") end }, {})
  figure.movie = movie
end

---Writes the panels, as a picture or as the next frame of a movie, and empties the figure.
function Figure:save()
  check_self("figure:save", self)
  local path = self.files:path(self.number)
  if self.format and self.number > 0 and not self.files.numbered then
    errors.raise("figure:save: the movie '%s' is closed and would be overwritten; make a new figure", self.files.text)
  elseif #self.panels == 0 and not runtime.dry_run then
    errors.raise "figure:save: the figure has no panels; add some with figure:add(sim) or figure:panel { ... }"
  end
  self.files:prepare(runtime.dry_run and 0 or self.number, 1, true)
  if self.format or not self.files.numbered then
    paths.claim(CONTEXT, self.files.text, path, self)
  end
  if runtime.dry_run then
    return
  elseif not core.arrange(self.page, self.layout, style_of(self)) then
    errors.raise("figure:save: every frame of '%s' needs the panels of its first: as many, with the same bars, and "
      .. "with equal views if those were equal. Giving the figure an 'extent' keeps them so", self.files.text)
  elseif self.format then
    if not self.movie then
      open_movie(self, path)
    end
    if self.movie.pages then
      core.add_page(self.movie.pages, self.page, self.layout)
    end
  elseif runtime.in_shard(self.number) then
    local pages = core.new_sequence { count = 1, pixels = 1 }
    core.add_page(pages, self.page, self.layout, path)
    finish(pages, path, "figure")
  end
  core.close(self.page)
  self.page, self.panels, self.number = core.new_page(), {}, self.number + (self.format and 0 or 1)
end

---Finishes a movie. With an integer field in `path`, the next save begins another.
function Figure:close()
  check_self("figure:close", self)
  local movie = self.movie
  if movie then
    self.movie, self.number, self.places, self.layout = nil, self.number + 1, {}, core.new_layout()
    movie.started:finish(true)
  end
end

for name, method in pairs(Figure) do
  Figure[name] = entry(method)
end

---@param given cw.FigureOptions
---@return cw.Figure
return function(given)
  local checked = options.check(CONTEXT, given, RULES)
  local files, format = pattern.new(CONTEXT, checked.path), paths.movie_format(CONTEXT, checked)
  if format then
    core.check_movie(files:path(0))
  else
    options.value(CONTEXT, "path", checked.path, paths.rule)
  end
  return seal({ options = checked, files = files, format = format, is_sequence = files.numbered or format ~= nil,
    number = 0, panels = {}, places = {}, page = core.new_page(), layout = core.new_layout() }, CLASS)
end
