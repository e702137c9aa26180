BUILD ?= build
CFLAGS ?= -O2 -g
PACKAGES := lapacke openblas gsl libpng freetype2 fontconfig
INCLUDES := $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(PACKAGES) lua5.4 hdf5))
FLAGS := -std=c11 -D_POSIX_C_SOURCE=200809L -fPIC -fopenmp -fvisibility=hidden -ffp-contract=fast -fno-math-errno \
	-Isrc -Isrc/include $(INCLUDES)
WARNINGS := -Wall -Wextra -Wconversion -Werror
LIBS := -fopenmp -llapacke -lopenblas -lgsl $(shell pkg-config --libs libpng freetype2 fontconfig) -ldl -lm

SOURCES := $(filter-out src/cli/%,$(wildcard src/*/*.c))
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o) $(BUILD)/embedded.o
MODULES := $(sort $(shell find lua/cloakwave -name '*.lua') $(wildcard src/bindings/lib_*.c))

$(BUILD)/cloakwave.so: $(OBJECTS)
	$(CC) -shared -Wl,-z,nodelete -Wl,-z,lazy -o $@ $^ $(LIBS)

$(BUILD)/libcloakwave.a: $(OBJECTS)
	rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(FLAGS) $(WARNINGS) $(CFLAGS) -MMD -c -o $@ $<

$(BUILD)/embedded.o: src/bindings/embed.lua $(MODULES)
	@mkdir -p $(@D)
	lua5.4 $^ > $(@:.o=.c)
	$(CC) $(FLAGS) -c -o $@ $(@:.o=.c)

$(BUILD)/tests/%: tests/c/%.c $(BUILD)/libcloakwave.a
	@mkdir -p $(@D)
	$(CC) $(FLAGS) $(CFLAGS) -o $@ $^ $(LIBS) -lcmocka -llua5.4

-include $(OBJECTS:.o=.d)
