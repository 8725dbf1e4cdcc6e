# The Go binding.

TESTS += test-go
LINTS += lint-go

HAVE_GO := $(shell command -v go)
GO_ENVIRONMENT := PKG_CONFIG_PATH="$(STAGE)/lib/pkgconfig" CGO_ENABLED=1 CGO_LDFLAGS="-Wl,-rpath,$(STAGE)/lib" \
    GOFLAGS="$(GOFLAGS) -buildvcs=false"
GO := $(GO_ENVIRONMENT) go
GO_MODULES := bindings/go bench/go tests/conformance/go
GO_BENCH_DRIVER := target/go/bench-run

.PHONY: test-go lint-go bench-go-driver
ifdef HAVE_GO
test-go: stage-library ## Test the Go binding, and the example of docs/go.md as a module of its own
	cd bindings/go && GOEXPERIMENT=cgocheck2 $(GO) test -race -count=1 ./...
	$(GO_ENVIRONMENT) bindings/go/example/test.sh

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
