# make            builds the command, the Lua module and the libraries under build/; installs nothing
# make run        renders the cloak
# make test       runs the tests; SPEC=NAME runs tests/lua/NAME_spec.lua or tests/c/NAME.c alone
# make install    with PREFIX and DESTDIR
#
# docs/install.md describes these and the rest: lint, sanitize, fuzz, bench, gallery, dist, uninstall, clean.

BUILD ?= build
CFLAGS ?= -O2 -g
LUA ?= lua5.4
LUA_PACKAGE ?= lua5.4
export CC LUA LUA_PACKAGE

JOBS := $(shell nproc 2>/dev/null || echo 1)
MAKEFLAGS += --no-print-directory --no-builtin-rules $(if $(filter 0,$(MAKELEVEL)),-j$(JOBS))
.DELETE_ON_ERROR:

VERSION := $(shell sed -n 's/^.define CW_VERSION "\(.*\)"/\1/p' src/include/cloakwave.h)
# Raised with every release that changes the layout of a public struct.
SONAME := libcloakwave.so.1

.PHONY: all clean
all: $(BUILD)/cloakwave $(BUILD)/cloakwave.so $(BUILD)/libcloakwave.so $(BUILD)/libcloakwave.a

include .make/build.mk .make/check.mk .make/scenes.mk .make/install.mk

clean:
	rm -rf $(BUILD)
