# The rules are in ../make/c.mk, beside those that build the library.
.PHONY: test
test:
	$(MAKE) -C .. test-c
