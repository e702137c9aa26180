# Tests and linters.

C_TESTS := $(patsubst tests/c/%.c,%,$(wildcard tests/c/*.c))
LUA_TESTS := $(patsubst tests/lua/%_spec.lua,%,$(wildcard tests/lua/*_spec.lua))
SLOW_TESTS := $(patsubst tests/lua/%_spec.lua,%,$(wildcard tests/lua/slow/*_spec.lua))
SPEC ?= $(LUA_TESTS) $(C_TESTS)
CHOSEN_C := $(filter $(SPEC),$(C_TESTS))
CHOSEN_LUA := $(filter $(SPEC),$(filter-out $(if $(SANITIZED),install packages),$(LUA_TESTS) $(SLOW_TESTS)))
LOGS := $(CHOSEN_LUA:%=$(BUILD)/logs/%_spec.tap) $(CHOSEN_C:%=$(BUILD)/logs/%.tap)

.PHONY: test test-slow suite sanitize fuzz lint lint-files

test:
	@$(NEED) run solids movies test
	@$(MAKE) suite

test-slow:
	@$(NEED) run solids movies test
	@$(MAKE) suite SPEC='slow/%' TEST_SECONDS=1800

SANITIZERS := -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -fno-omit-frame-pointer

sanitize:
	@$(NEED) run solids movies test
	@$(MAKE) suite SANITIZED=yes STATIC=no BUILD=$(BUILD)/sanitize CFLAGS='-O1 -g1 $(SANITIZERS)'

ROUNDS ?= 20000

fuzz:
	@$(NEED) run solids movies test
	@CLOAKWAVE_FUZZ_ROUNDS=$(ROUNDS) $(MAKE) suite SPEC='fuzz% allocation% trace' TEST_SECONDS=0

suite: $(LOGS)
	@$(LUA) .make/tally.lua $(LOGS)

# tests/c/allocation*.c define __wrap_malloc, __wrap_calloc, __wrap_realloc and __wrap_free.
WRAP = $(if $(filter allocation%,$(@F)),$(foreach name,malloc calloc realloc free,-Xlinker --wrap=$(name)))

.SECONDARY: $(call objects,$(wildcard tests/c/*.c)) $(C_TESTS:%=$(BUILD)/tests/%)
$(BUILD)/tests/%: $(BUILD)/tests/c/%.o $(BUILD)/libcloakwave.a
	$(call say,LINK)$(LINK) $(WRAP) -o $@ $^ $(LIBS) -lcmocka $(LUA_LIBS)

-include $(wildcard $(BUILD)/tests/c/*.d)

# Each file's tests run in a process of their own, which leaves a TAP log that ends in its exit status.
TEST_LUA := $(if $(SANITIZED),$(abspath $(BUILD))/interpreter,$(LUA))
TEST_ENVIRONMENT := OPENBLAS_NUM_THREADS=1 OMP_WAIT_POLICY=passive CLOAKWAVE_BUILD=$(call quote,$(abspath $(BUILD))) \
	CLOAKWAVE_LUA=$(call quote,$(TEST_LUA)) CLOAKWAVE_CFLAGS='$(CFLAGS)' CLOAKWAVE_LIBS='$(LIBS)'
ifdef SANITIZED
# A finding must not pass for the status 1 of a scene that is meant to fail.
# gcc 12's leak checker misreads where glibc keeps a loaded module's thread-local storage, and crashes on it.
TEST_ENVIRONMENT += CLOAKWAVE_SANITIZED=yes \
	ASAN_OPTIONS=exitcode=99:allocator_may_return_null=1:intercept_tls_get_addr=0 \
	UBSAN_OPTIONS=exitcode=99:print_stacktrace=1
endif
TEST_SECONDS ?= 600
run-test = mkdir -p $(@D); env -u MAKEFLAGS -u MAKELEVEL -u MFLAGS -u BUILD -u CFLAGS -u SPEC $(TEST_ENVIRONMENT) \
	timeout --foreground $(TEST_SECONDS) $(1) < /dev/null > $@ 2>&1; printf '\nexit status %s\n' $$? >> $@

$(BUILD)/interpreter: $(BUILD)/.make/interpreter.o
	$(call say,LINK)$(LINK) -o $@ $^ $(LUA_LIBS)

$(BUILD)/logs/%_spec.tap: tests/lua/%_spec.lua all $(if $(SANITIZED),$(BUILD)/interpreter)
	$(call say,TEST)$(call run-test,$(call quote,$(TEST_LUA)) tests/lua/runner.lua $<)

$(BUILD)/logs/%.tap: $(BUILD)/tests/% always
	$(call say,TEST)$(call run-test,env CMOCKA_MESSAGE_OUTPUT=TAP $<)

FILES ?= $(shell find $(wildcard src lua scenes tests docs .make) -name '*.[ch]' -o -name '*.lua') .make/packages $(wildcard .ci/run)
LINT_C := $(filter %.c,$(FILES))
LINT_FORMAT := $(filter %.c %.h,$(FILES))
LINT_LUA := $(filter %.lua,$(FILES))
LINT_SHELL := $(filter .make/packages .ci/run,$(FILES))

lint:
	@$(NEED) lint
	@$(MAKE) --keep-going --output-sync lint-files

lint-files: lint-layout $(LINT_C:%=lint-c/%) $(if $(LINT_FORMAT),lint-format) $(if $(LINT_LUA),lint-lua) $(if $(LINT_SHELL),lint-shell)

# clang-tidy also reports clang's own warnings.
lint-c/%:
	@gcc $(LANGUAGE) $(WARNINGS) -Werror -fsyntax-only $*
	@cppcheck --quiet --error-exitcode=1 --std=c11 --enable=warning,performance,portability --inline-suppr \
		-Isrc -Isrc/include -D__GNUC__ -D__x86_64__ $*
	@report=$$(clang-tidy --quiet $* -- $(LANGUAGE) $(WARNINGS) 2>&1) || { echo "$$report"; false; }

lint-layout:
	@$(LUA) .make/layout.lua $(shell find src -name '*.[ch]')

lint-format:
	@clang-format --dry-run --Werror $(LINT_FORMAT)

lint-lua:
	@luacheck --quiet --no-color $(LINT_LUA)

lint-shell:
	@shellcheck $(LINT_SHELL)
