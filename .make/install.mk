# Installing and packaging.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
MODULEDIR ?= $(LIBDIR)/lua/5.4
LUADIR ?= $(DATADIR)/lua/5.4

.PHONY: install install-lua uninstall dist

staged = $(call quote,$(DESTDIR)$(1))
space := $() $()
pc-path = $(subst $(space),\$(space),$(1))

# $(call copy-files,FOLDER,NAMES,DESTINATION) and remove-files, for names relative to the folder.
copy-files = for name in $(2); do install -D -m 644 $(1)/$$name $(call staged,$(3))/$$name || exit; done
remove-files = for name in $(1); do rm -f $(call staged,$(2))/$$name || exit; done; \
	[ ! -d $(call staged,$(2)) ] || find $(call staged,$(2)) -depth -type d -empty -delete

# Editors read the annotated sources, through a generated index. Lua never does: the module holds them all.
# init.lua is left out, as `require` would find it before the module.
ANNOTATED := $(filter-out init.lua internal/cli/%,$(patsubst lua/cloakwave/%,%,$(filter %.lua,$(MODULES))))
SCENE_FILES := $(patsubst scenes/%,%,$(shell find scenes -type f 2>/dev/null))

$(BUILD)/meta.lua: .make/index.lua $(BUILD)/files $(BUILD)/flags
	$(call say,LUA)$(LUA) $< $(ANNOTATED) > $@

# What LuaRocks installs.
install-lua: $(BUILD)/cloakwave $(BUILD)/cloakwave.so $(BUILD)/meta.lua
	install -D -m 755 $(BUILD)/cloakwave $(call staged,$(BINDIR)/cloakwave)
	install -D -m 755 $(BUILD)/cloakwave.so $(call staged,$(MODULEDIR)/cloakwave.so)
	install -D -m 644 $(BUILD)/meta.lua $(call staged,$(LUADIR)/cloakwave/meta.lua)
	@$(call copy-files,lua/cloakwave,$(ANNOTATED),$(LUADIR)/cloakwave)

install: all install-lua
	install -D -m 644 src/include/cloakwave.h $(call staged,$(INCLUDEDIR)/cloakwave.h)
	install -D -m 644 $(BUILD)/libcloakwave.a $(call staged,$(LIBDIR)/libcloakwave.a)
	install -D -m 755 $(BUILD)/$(SONAME) $(call staged,$(LIBDIR)/libcloakwave.so.$(VERSION))
	ln -sf libcloakwave.so.$(VERSION) $(call staged,$(LIBDIR)/$(SONAME))
	ln -sf $(SONAME) $(call staged,$(LIBDIR)/libcloakwave.so)
	install -D -m 644 docs/cloakwave.1 $(call staged,$(DATADIR)/man/man1/cloakwave.1)
	@$(call copy-files,scenes,$(SCENE_FILES),$(DATADIR)/cloakwave/scenes)
	@printf '%s\n' $(call quote,prefix=$(call pc-path,$(PREFIX))) $(call quote,libdir=$(call pc-path,$(LIBDIR))) \
		$(call quote,includedir=$(call pc-path,$(INCLUDEDIR))) '' 'Name: cloakwave' \
		'Description: Electromagnetic waves round cloaks, spheres and bodies of revolution' 'Version: $(VERSION)' \
		'Cflags: -I$${includedir}' 'Libs: -L$${libdir} -lcloakwave' 'Libs.private: $(LIBS)' \
		| install -D -m 644 /dev/stdin $(call staged,$(LIBDIR)/pkgconfig/cloakwave.pc)
	@$(if $(DESTDIR),,$(if $(filter /usr /usr/local,$(PREFIX)),ldconfig || true))

uninstall:
	rm -f $(call staged,$(BINDIR)/cloakwave) $(call staged,$(MODULEDIR)/cloakwave.so) \
		$(call staged,$(INCLUDEDIR)/cloakwave.h) $(call staged,$(DATADIR)/man/man1/cloakwave.1)
	rm -f $(foreach name,libcloakwave.a libcloakwave.so $(SONAME) libcloakwave.so.$(VERSION) pkgconfig/cloakwave.pc,\
		$(call staged,$(LIBDIR)/$(name)))
	@$(call remove-files,meta.lua $(ANNOTATED),$(LUADIR)/cloakwave)
	@$(call remove-files,$(SCENE_FILES:%=scenes/%),$(DATADIR)/cloakwave)

DISTRIBUTED := $(wildcard Makefile README.md src lua scenes tests docs .make .ci .clang-* .luacheckrc .gitignore)

dist:
	@mkdir -p $(BUILD)
	tar --sort=name --owner=0 --group=0 --numeric-owner --exclude=__pycache__ --exclude='*~' \
		--transform='s,^,cloakwave-$(VERSION)/,S' -czf $(BUILD)/cloakwave-$(VERSION).tar.gz $(DISTRIBUTED)
