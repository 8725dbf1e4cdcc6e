# The C++ binding.

TESTS += test-cpp

HAVE_CXX := $(shell command -v $(firstword $(CXX)))
CPP_HEADERS := include/qsi.h $(wildcard bindings/cpp/*.hpp bindings/cpp/qsi/*.hpp)
CPP_FLAGS := -std=c++17 -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror -Iinclude -Ibindings/cpp
CPP_SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all
LINK_STAGED := -L"$(STAGE)/lib" -Wl,-rpath,"$(STAGE)/lib" -lqsi
CPP_TEST_OBJECTS := $(patsubst bindings/cpp/tests/%.cpp,target/cpp/%.o,$(wildcard bindings/cpp/tests/*.cpp))

target/cpp/%.o: bindings/cpp/tests/%.cpp bindings/cpp/tests/check.hpp $(CPP_HEADERS)
	@mkdir -p $(@D)
	$(CXX) $(CPP_FLAGS) $(CPP_SANITIZERS) -g1 -c $< -o $@

target/cpp/tests: $(CPP_TEST_OBJECTS) | stage-library
	$(CXX) $(CPP_SANITIZERS) -pthread $^ $(LINK_STAGED) -o $@

.PHONY: test-cpp test-cpp-example
ifdef HAVE_CXX
test-cpp: target/cpp/tests test-cpp-example ## Test the C++ binding, and the example of docs/cpp.md through CMake
	target/cpp/tests
	$(CXX) $(CPP_FLAGS) -std=c++20 -fsyntax-only -x c++ bindings/cpp/qsi.hpp
else
test-cpp:
	@$(call missing,$(CXX),$@)
endif

ifneq ($(shell command -v cmake),)
test-cpp-example: stage-library
	@echo "Running the example of docs/cpp.md outside the checkout"
	@project=$$(mktemp -d) && trap 'rm -rf "$$project"' EXIT && cd "$$project" && \
	    block() { "$(CURDIR)/bindings/doc-block.sh" "$(CURDIR)/docs/cpp.md" $$1; } && \
	    block cpp >main.cpp && block cmake >CMakeLists.txt && diff -r . "$(CURDIR)/bindings/cpp/example" && \
	    cmake -B build -DCMAKE_PREFIX_PATH="$(STAGE)" -DCMAKE_CXX_FLAGS="-O2 -Wall -Wextra -Werror" >/dev/null && \
	    cmake --build build >/dev/null && build/example >output && block text | diff - output
else
test-cpp-example:
	@$(call missing,cmake,$@)
endif
