# `make` builds the library and the command; `make help` lists the other targets.
# Each file in make/ holds one area, and adds its checks to TESTS and LINTS.

PROFILE ?= release
CARGO ?= cargo
STAGE := $(CURDIR)/target/stage
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml | head -n 1)

TESTS :=
LINTS :=

# $(call missing,TOOL,TARGET) in a recipe: a loud skip, or a failure in CI.
missing = { echo "*** SKIPPED $(strip $(2)): $(strip $(1)) is not installed ***" >&2; test -z "$$CI"; }

.DEFAULT_GOAL := build
.DELETE_ON_ERROR:

include $(sort $(wildcard make/*.mk))

# If STEP_TIMES names a file, each recipe's times are added to it. A make within a recipe counts as part of that recipe.
ifneq ($(and $(STEP_TIMES),$(filter 0,$(MAKELEVEL))),)
SHELL := .ci/timed-shell
export STEP = $@
endif

.PHONY: test lint clean help
test: $(TESTS) ## Run every test suite
lint: $(LINTS) ## Run every formatter and linter, and check that qsi.h is fresh

clean: ## Remove all that was built
	rm -rf target

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-18s %s\n", $$1, $$2 }' $(MAKEFILE_LIST) | sort
