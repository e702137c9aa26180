-- Runs specs with busted under this interpreter, whichever one Debian's own launcher would pick:
--
--   lua5.4 tests/lua/runner.lua tests/lua/NAME_spec.lua [--filter PATTERN]
package.cpath = (os.getenv "CLOAKWAVE_BUILD" or "build") .. "/?.so;" .. package.cpath
package.path = "./?.lua;tests/lua/?.lua;" .. package.path

require "busted.runner" { standalone = false, output = "TAP" }
