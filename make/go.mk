# The Go binding.

TESTS += test-go
LINTS += lint-go

HAVE_GO := $(shell command -v go)
GO := PKG_CONFIG_PATH="$(STAGE)/lib/pkgconfig" CGO_ENABLED=1 CGO_LDFLAGS="-Wl,-rpath,$(STAGE)/lib" \
    GOFLAGS="$(GOFLAGS) -buildvcs=false" go
GO_MODULES := bindings/go bench/go tests/conformance/go
GO_BENCH_DRIVER := target/go/bench-run

.PHONY: test-go lint-go bench-go-driver
ifdef HAVE_GO
test-go: stage-library ## Test the Go binding, and the example of docs/go.md as a module of its own
	cd bindings/go && GOEXPERIMENT=cgocheck2 $(GO) test -race -count=1 ./...
	@echo "Running the example of docs/go.md outside the checkout"
	@project=$$(mktemp -d) && trap 'rm -rf "$$project"' EXIT && cd "$$project" && \
	    "$(CURDIR)/bindings/doc-block.sh" "$(CURDIR)/docs/go.md" go >main.go && \
	    diff main.go "$(CURDIR)/bindings/go/example/main.go" && \
	    go mod init example 2>/dev/null && go mod edit -require qsi@v0.0.0 -replace "qsi=$(CURDIR)/bindings/go" && \
	    $(GO) run . >output && "$(CURDIR)/bindings/doc-block.sh" "$(CURDIR)/docs/go.md" text | diff - output

lint-go: stage-library
	! gofmt -l $(GO_MODULES) | grep .
	for module in $(GO_MODULES); do $(GO) -C $$module vet ./... || exit; done
	$(CC) -std=c11 -Wall -Wextra -Werror -Iinclude -fsyntax-only bindings/go/bridge.h

bench-go-driver: stage-library
	$(GO) -C bench/go build -o "$(CURDIR)/$(GO_BENCH_DRIVER)" .
else
test-go lint-go bench-go-driver:
	@$(call missing,go,$@)
endif
