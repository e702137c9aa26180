-- From the project's root: luarocks --lua-version=5.4 make lua/cloakwave-0.2.0-1.rockspec
rockspec_format = "3.0"
package = "cloakwave"
version = "0.2.0-1"

source = { url = "cloakwave-0.2.0.tar.gz" } -- what `make dist` writes

description = {
  summary = "Electromagnetic waves round cloaks, spheres and bodies of revolution",
  detailed = "The Lua module and the command. They link GSL, which brings the terms of the GPL.",
}

supported_platforms = { "linux" }
dependencies = { "lua >= 5.4, < 5.5" }

build = {
  type = "make",
  build_pass = false,
  install_target = "install-lua",
  variables = {
    BUILD = "build/rock",
    CFLAGS = "$(CFLAGS)",
    LUA = "$(LUA)",
    BINDIR = "$(BINDIR)",
    MODULEDIR = "$(LIBDIR)",
    LUADIR = "$(LUADIR)",
  },
}
