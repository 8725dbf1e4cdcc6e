# Linters for the Python and shell scripts of every folder.

LINTS += lint-python lint-shell

PYTHON_FOLDERS := $(sort $(dir $(wildcard */*.py tests/*/*.py)))
LINTERS := target/linters

.PHONY: lint-python lint-shell

# Pinned, because a new release of a linter finds new faults in unchanged code.
$(LINTERS)/ready: .ci/linters.txt
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check -r $<
	@touch $@

lint-python: $(LINTERS)/ready
	$(LINTERS)/bin/ruff format --check --cache-dir target/ruff $(PYTHON_FOLDERS)
	$(LINTERS)/bin/ruff check --cache-dir target/ruff $(PYTHON_FOLDERS)
	for folder in $(PYTHON_FOLDERS); do \
	    MYPYPATH=tests/servers $(LINTERS)/bin/mypy --strict --cache-dir target/mypy $$folder || exit; done

lint-shell: $(LINTERS)/ready
	$(LINTERS)/bin/shellcheck .ci/run .ci/timed-shell $(shell find . -name target -prune -o -name '*.sh' -print)
