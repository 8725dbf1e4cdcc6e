# CIFF, checked against another implementation.

TESTS += test-ciff

CIFF_VENV := target/ciff-venv

$(CIFF_VENV)/installed:
	python3 -m venv $(CIFF_VENV)
	$(CIFF_VENV)/bin/pip install --quiet --disable-pip-version-check ciff-toolkit==0.2.2
	@touch $@

.PHONY: test-ciff
ifeq ($(shell command -v python3),)
test-ciff:
	@$(call missing,python3,test-ciff)
else
test-ciff: $(COMMAND) $(CIFF_VENV)/installed ## Exchange CIFF files with the Python package ciff-toolkit
	$(CIFF_VENV)/bin/python tests/cli/ciff_toolkit_check.py $(COMMAND)
endif
