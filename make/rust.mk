# The crate's own tests and linters.

TESTS += test-rust
LINTS += lint-rust

.PHONY: test-rust lint-rust lint-clippy
test-rust: ## Run the Rust tests
	$(CARGO) test

# The same run of Clippy checks that qsi.h is fresh, since a run with other features would check each dependency again.
lint-clippy:
	$(call generate-header,--all-targets -- -D warnings,\
	    { diff -u include/qsi.h "$$fresh" || ! echo 'Stale: run `make header`'; })

lint-rust: lint-clippy
	$(CARGO) fmt --check
	RUSTDOCFLAGS='-D warnings' $(CARGO) doc --quiet --no-deps --features header
