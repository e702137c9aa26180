# Compiling and linking. Files are taken by wildcard, so a new one needs no entry here.

BUILD_GROUPS := build $(if $(findstring clang,$(CC)),clang)

# $(NEED) GROUP... installs packages. A job that does so goes on in a new make, which sees them.
NEED := sh .make/packages install $(BUILD_GROUPS)

pkg-config = $(shell pkg-config $(1) 2>/dev/null)
INCLUDES := $(call pkg-config,--cflags lapacke openblas gsl libpng cairo-ft fontconfig yaml-0.1 hdf5 $(LUA_PACKAGE))
LANGUAGE := -std=c11 -D_POSIX_C_SOURCE=200809L -fopenmp -Isrc -Isrc/include $(patsubst -I%,-isystem %,$(INCLUDES))

# glibc defines C11's CMPLX for gcc only.
LANGUAGE += -D'CMPLX(x, y)=__builtin_complex((double)(x), (double)(y))'

# HDF5 brings dozens of libraries and 10 ms of start-up, so it is loaded on first use, by the name that fits its headers.
HDF5_FILES := $(patsubst -L%,%/libhdf5.so,$(call pkg-config,--libs-only-L hdf5)) \
	$(shell $(CC) -print-file-name=libhdf5.so 2>/dev/null)
HDF5_SONAME := $(firstword $(shell objdump -p $(HDF5_FILES) 2>/dev/null | sed -n 's/^ *SONAME *//p'))
LANGUAGE += $(if $(HDF5_SONAME),-DCW_HDF5_LIBRARY='"$(HDF5_SONAME)"')

WARNINGS := -Wall -Wextra -Wconversion
COMPILE := $(CC) $(LANGUAGE) -fPIC -fvisibility=hidden -ffp-contract=fast -fno-math-errno $(CPPFLAGS) $(CFLAGS)
LINK := $(CC) $(CFLAGS) $(LDFLAGS) -Wl,--as-needed

# OpenBLAS comes in place of GSL's own slow CBLAS.
NUMERIC_LIBS := $(filter-out -lgslcblas -lm,$(call pkg-config,--libs lapacke gsl openblas))
OTHER_LIBS := $(call pkg-config,--libs libpng zlib freetype2 fontconfig yaml-0.1) -fopenmp -pthread -ldl -lm
CAIRO_LIBS := $(call pkg-config,--libs cairo pixman-1)
LIBS := $(NUMERIC_LIBS) $(CAIRO_LIBS) $(OTHER_LIBS)
LUA_LIBS := $(call pkg-config,--libs $(LUA_PACKAGE))

objects = $(patsubst %.c,$(BUILD)/%.o,$(1))
COMMAND_OBJECTS := $(call objects,$(wildcard src/cli/*.c))
ENGINE_OBJECTS := $(filter-out $(COMMAND_OBJECTS),$(call objects,$(wildcard src/*/*.c src/*/*/*.c)))
OBJECTS := $(ENGINE_OBJECTS) $(BUILD)/embedded-source.o
MODULES := $(sort $(shell find lua/cloakwave -name '*.lua') $(wildcard src/bindings/modules/lib_*.c))

say = $(if $(V),,@$(if $(findstring s,$(firstword -$(MAKEFLAGS))),,echo '  $(1) $@';))

# $(call remember,TEXT) rewrites the target only if the text changed, so that what depends on it is rebuilt then.
quote = '$(subst ','\'',$(1))'
remember = mkdir -p $(@D) && echo $(call quote,$(1)) | cmp -s - $@ || echo $(call quote,$(1)) > $@

.PHONY: always
$(BUILD)/flags: always
	@sh .make/packages check $(BUILD_GROUPS)
	@$(call remember,$(COMPILE))

$(BUILD)/files: always
	@$(call remember,$(OBJECTS) $(MODULES) $(LINK) $(LIBS) $(STATIC))

$(BUILD)/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(call say,CC)$(COMPILE) $(WARNINGS) -MMD -MP -c -o $@ $<

EMBEDDED := $(BUILD)/embedded-source $(BUILD)/embedded-compiled

$(EMBEDDED:=.c): $(BUILD)/embedded-%.c: src/bindings/embed.lua $(MODULES) $(BUILD)/files $(BUILD)/flags
	$(call say,LUA)$(LUA) $< $* $(MODULES) > $@

$(EMBEDDED:=.o): %.o: %.c src/bindings/embedded.h
	$(call say,CC)$(COMPILE) -c -o $@ $<

# Static archives halve the command's start-up, and spare it the X libraries that Cairo would load. Where they are
# missing or do not fit, the shared libraries serve.
# The command offers its Lua to the C modules that a scene requires.
STATIC ?= yes
ARCHIVES := $(patsubst -l%,-l:lib%.a,$(NUMERIC_LIBS) $(CAIRO_LIBS) $(filter-out -lm -ldl,$(LUA_LIBS))) \
	-l:libgfortran.so.5 '-Wl,--export-dynamic-symbol=lua*'

$(BUILD)/cloakwave: $(COMMAND_OBJECTS) $(ENGINE_OBJECTS) $(BUILD)/embedded-compiled.o
	$(call say,LINK)$(if $(filter yes,$(STATIC)),$(LINK) -o $@ $^ $(ARCHIVES) $(OTHER_LIBS) 2> /dev/null ||) \
		$(LINK) -o $@ $^ $(LIBS) $(LUA_LIBS)

# Neither shared object is ever unloaded: OpenMP's idle threads would be left in unmapped code.
# The module takes Lua from the program that loads it.
$(BUILD)/cloakwave.so: $(OBJECTS)
	$(call say,LINK)$(LINK) -shared -Wl,-z,nodelete -o $@ $^ $(LIBS)

$(BUILD)/$(SONAME): $(OBJECTS)
	$(call say,LINK)$(LINK) -shared -Wl,-z,nodelete -Wl,-soname,$(SONAME) -o $@ $^ $(LIBS) $(LUA_LIBS)

$(BUILD)/libcloakwave.so: $(BUILD)/$(SONAME)
	@ln -sf $(SONAME) $@

$(BUILD)/libcloakwave.a: $(OBJECTS)
	$(call say,AR)rm -f $@ && $(AR) rcs $@ $^

-include $(OBJECTS:.o=.d) $(COMMAND_OBJECTS:.o=.d)
