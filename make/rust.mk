# The crate's own tests and linters.

TESTS += test-rust
LINTS += lint-rust

.PHONY: test-rust lint-rust
test-rust: ## Run the Rust tests
	$(CARGO) test

lint-rust:
	$(CARGO) fmt --check
	$(CARGO) clippy --all-targets -- -D warnings
	RUSTDOCFLAGS='-D warnings' $(CARGO) doc --quiet --no-deps
