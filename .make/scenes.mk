# The jobs that run scenes: the first picture, the gallery and the benchmarks.

.PHONY: run gallery gallery-page bench bench-growth bench-meep bench-programs

# Gmsh and the sparse solver are large, so only a scene with a body of revolution brings them.
SCENE ?= scenes/cloak.lua
SOLIDS = $(shell grep -qE 'cw\.(spheroid|cylinder|cone|torus|revolve)' $(call quote,$(SCENE)) && echo solids)

run:
	@$(NEED) run $(SOLIDS)
	@$(MAKE) all
	$(BUILD)/cloakwave run $(call quote,$(SCENE)) --out out

SCENES := $(sort $(patsubst scenes/%.lua,%,$(wildcard scenes/*.lua)))
GALLERY_PIXELS := 960x640

gallery:
	@$(NEED) run solids movies gallery
	@$(MAKE) gallery-page

gallery-page: .make/gallery.lua docs/cloak.gif $(SCENES:%=docs/gallery/%.png)
	$(LUA) $< docs/gallery.md $(SCENES)

# The README's animation, with few frames to keep it small.
docs/cloak.gif: scenes/cloak-beside-sphere.lua $(BUILD)/cloakwave always
	@rm -rf $(BUILD)/gallery/gif
	$(call say,RUN)$(BUILD)/cloakwave run $< --out $(BUILD)/gallery/gif --threads 1 --quiet \
		--set format=gif --set width=360 --set frames=10 --set fps=12.5
	@convert $(BUILD)/gallery/gif/*/*.gif -coalesce -layers optimize $@

# A scene's picture is NAME/NAME.png, or else the middle one of its frames.
docs/gallery/%.png: scenes/%.lua $(BUILD)/cloakwave always
	@rm -rf $(BUILD)/gallery/$* && mkdir -p $(@D) $(BUILD)/gallery
	$(call say,RUN)$(BUILD)/cloakwave run $< --out $(BUILD)/gallery --threads 1 --quiet > $(BUILD)/gallery/$*.txt
	@set -- $(BUILD)/gallery/$*/*.png; shift $$(($$# / 2)); picture=$(BUILD)/gallery/$*/$*.png; \
		[ -f $$picture ] || picture=$$1; \
		convert $$picture -resize '$(GALLERY_PIXELS)>' -strip +dither -colors 255 -quality 90 PNG8:$@

BENCH_PROGRAMS := $(patsubst tests/bench/%.c,$(BUILD)/bench/%,$(wildcard tests/bench/*.c))

.SECONDARY: $(call objects,$(wildcard tests/bench/*.c))
$(BUILD)/bench/%: $(BUILD)/tests/bench/%.o $(BUILD)/libcloakwave.a
	@mkdir -p $(@D)
	$(call say,LINK)$(LINK) -o $@ $^ $(LIBS)

bench-programs: all $(BENCH_PROGRAMS)

# Version 0.1.0, which some targets are ratios to. It comes from the history, so this needs a git clone.
BASELINE := d585838
$(BUILD)/bench/baseline/build/cloakwave:
	@rm -rf $(BUILD)/bench/baseline && mkdir -p $(BUILD)/bench/baseline
	@git archive --output $(BUILD)/bench/baseline.tar $(BASELINE)
	@tar -x -f $(BUILD)/bench/baseline.tar -C $(BUILD)/bench/baseline
	@$(MAKE) -C $(BUILD)/bench/baseline BUILD=build build/cloakwave

bench:
	@$(NEED) run solids
	@$(MAKE) bench-programs $(BUILD)/bench/baseline/build/cloakwave
	$(BUILD)/cloakwave run tests/bench/run.lua

bench-growth bench-meep: bench-%:
	@$(NEED) run solids $*
	@$(MAKE) bench-programs
	$(BUILD)/cloakwave run tests/bench/run.lua --set suite=$*

-include $(wildcard $(BUILD)/tests/bench/*.d)
