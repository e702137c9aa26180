-- cw.tmatrix: its averages, and its file as h5py reads it.
local cw = require "cloakwave"
local support = require "support"

local function agree(expected, found, tolerance)
  assert(math.abs(found - expected) <= tolerance * math.abs(expected), ("%.15g for %.15g"):format(found, expected))
end

local function saved(tmatrix, unit)
  local path = support.folder() .. "/body.tmat.h5"
  tmatrix:save { path = path, unit = unit }
  local words = { "/usr/bin/python3", "-B", support.root .. "/tests/lua/read_tmatrix.py", path }
  return load("return " .. support.output(words, { env = { LD_PRELOAD = "" } }))()
end

local water, lossy = cw.medium { index = 1.33 }, cw.medium { eps = { re = 4, im = 0.5 } }

describe("cw.tmatrix", function()
  it("of a sphere holds Mie's coefficients, in the format's layout", function()
    local scene = { geometry = cw.sphere { radius = 80, medium = lossy }, background = water,
      omega = 2 * math.pi / 500 }
    local tmatrix, mie = cw.tmatrix(scene), cw.mie(scene)
    local file, size, a = saved(tmatrix, "nm"), 2 * tmatrix.lmax * (tmatrix.lmax + 2), mie:coefficients()
    agree(mie:cross_sections().absorption, tmatrix:average().absorption, 1e-12)
    agree(mie:cross_sections().extinction, file.trace / (1.33 * scene.omega) ^ 2, 1e-7)
    assert.same({ -a[1].re, -a[1].im }, file.first)
    assert.same({ size, size }, file.shape)
    assert.same({ { 1, -1, "electric" }, { 1, -1, "magnetic" }, { 1, 0, "electric" } },
      { table.unpack(file.modes, 1, 3) })
    assert.equal("v1", file.attributes["/"].storage_format_version)
    assert.same({ unit = "nm" }, file.attributes.vacuum_wavelength)
    assert.same({ unit = "nm", shape = "sphere" }, file.attributes["scatterer/geometry"])
    assert.equal("semi-analytical", file.attributes.computation.keywords)
    assert.same({ 4, 0.5 }, file.data["scatterer/material/relative_permittivity"])
    assert.same({ 1.33 ^ 2, 0 }, file.data["embedding/relative_permittivity"])
    assert.equal(80, file.data["scatterer/geometry/radius"])
    agree(500, file.data.vacuum_wavelength, 1e-15)
  end)

  it("of a cluster is reciprocal, and gives the areas of cw.solve and its own averages", function()
    local geometry = {
      cw.sphere { radius = 0.3, medium = lossy, center = { 0.5, 0.2, 0 } },
      cw.sphere { radius = 0.2, medium = cw.media.pec, center = { -0.3, 0, 0.4 } },
    }
    local tmatrix = cw.tmatrix { geometry = geometry, background = water, omega = { 0.5, 1 } }
    local file, mean, k = saved(tmatrix, 2e-6), tmatrix:average(), 1.33
    local areas = cw.mie({ geometry = geometry, background = water, omega = 1, direction = { 0, 0, 1 },
      polarization = { 1, 0, 0 } }):cross_sections()
    assert(file.asymmetry < 1e-6)
    agree(areas.scattering, file.scattering / k ^ 2, 1e-6)
    agree(areas.extinction, file.extinction / k ^ 2, 1e-6)
    agree(mean.scattering[2], file.squares / k ^ 2, 1e-6)
    agree(mean.extinction[2], file.trace / k ^ 2, 1e-6)
    assert.same({ 0.5, 1 }, mean.omega)
    assert.equal(2, file.shape[1])
    agree(4000 * math.pi, file.data.vacuum_wavelength[2], 1e-14)
    agree(800, file.data["scatterer_2/geometry/position"][3], 1e-14)
  end)

  it("of a large sphere has an average, but is too large to save", function()
    local tmatrix = cw.tmatrix { geometry = cw.sphere { radius = 1000, medium = lossy }, omega = 1 }
    agree(2 * math.pi * 1e6, tmatrix:average().extinction, 0.02)
    assert.error_matches(function() tmatrix:save { path = "large.tmat.h5", unit = "nm" } end, "the limits are")
    assert.error_matches(function() tmatrix:save { path = "large.tmat.h5" } end, "'unit' is missing")
    assert.error_matches(function() cw.tmatrix { omega = 1 } end, "'geometry' is empty")
  end)
end)
