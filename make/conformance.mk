# One set of answers in all four languages. The files of the other languages say which of them can be built here.

TESTS += test-conformance

CONFORMANCE := $(CURDIR)/target/conformance

.PHONY: test-conformance conformance-c conformance-cpp conformance-go
test-conformance: conformance-c conformance-cpp conformance-go conformance-java ## Have each language read what each wrote
	python3 tests/conformance/cases.py | diff - tests/conformance/cases.tsv
	python3 tests/conformance/check.py "c='$(CONFORMANCE)/c'" $(if $(HAVE_CXX),"c++='$(CONFORMANCE)/cpp'") \
	    $(if $(HAVE_GO),"go='$(CONFORMANCE)/go'") $(if $(CONFORMANCE_JAVA),'java=$(subst ','\'',$(CONFORMANCE_JAVA))')

conformance-c: stage-library
	@mkdir -p "$(CONFORMANCE)"
	$(CC) -std=c11 -Wall -Wextra -Werror -Iinclude tests/conformance/driver.c $(LINK_STAGED) -o "$(CONFORMANCE)/c"

conformance-cpp: conformance-c
	$(if $(HAVE_CXX),$(CXX) $(CPP_FLAGS) tests/conformance/driver.cpp $(LINK_STAGED) -o "$(CONFORMANCE)/cpp",\
	    @$(call missing,$(CXX),$@))

conformance-go: stage-library
	$(if $(HAVE_GO),$(GO) -C tests/conformance/go build -o "$(CONFORMANCE)/go" .,@$(call missing,go,$@))
