# The SQLite extension.

TESTS += test-sqlite
LINTS += lint-sqlite

SQLITE_OUT := target/sqlite
SQLITE_EXTENSION := $(SQLITE_OUT)/libqsi_sqlite.so
SQLITE_SOURCES := $(wildcard bindings/sqlite/src/*) include/qsi.h
SQLITE_TESTS := $(wildcard bindings/sqlite/tests/*.[ch] c-tests/harness.[ch])
SQLITE_FLAGS := -std=c11 -Wall -Wextra -Wpedantic -Wshadow -Werror -Iinclude $(CPPFLAGS)
HAVE_SQLITE := $(shell echo | $(CC) $(CPPFLAGS) -include sqlite3ext.h -E -x c - > /dev/null 2>&1 && echo yes)

# The tests run on the system's SQLite, or on the libsqlite3.so.0 in the folder SQLITE_LIBDIR.
sqlite-tests = $(if $(SQLITE_LIBDIR),ls '$(SQLITE_LIBDIR)/libsqlite3.so.0' && \
    LD_LIBRARY_PATH='$(abspath $(SQLITE_LIBDIR))') \
    QSI_SQLITE=$(CURDIR)/$(SQLITE_OUT)/sanitized/libqsi_sqlite \
    QSI_SQLITE_SAMPLE=$(CURDIR)/bindings/sqlite/tests/format-1.db $(SQLITE_OUT)/tests

.PHONY: sqlite install-sqlite test-sqlite test-sqlite-seeds test-sqlite-examples lint-sqlite

$(SQLITE_EXTENSION): SQLITE_FLAGS += -O2 $(CFLAGS)
$(SQLITE_OUT)/sanitized/libqsi_sqlite.so: SQLITE_FLAGS += -O1 -g $(C_SANITIZE)
$(SQLITE_EXTENSION) $(SQLITE_OUT)/sanitized/libqsi_sqlite.so: $(SQLITE_SOURCES) $(LIBRARY)
	@mkdir -p $(@D)
	$(CC) $(SQLITE_FLAGS) $(filter %.c,$^) $(LDFLAGS) $(OWN_LIBRARY) -o $@

$(SQLITE_OUT)/tests: $(SQLITE_TESTS) | stage-library
	@mkdir -p $(@D)
	$(CC) $(C_FLAGS) $(SQLITE_FLAGS) $(C_SANITIZE) -D_DEFAULT_SOURCE -Ic-tests $(filter %.c,$^) -o $@ \
	    $(LDFLAGS) -lsqlite3 $(C_LINK)

ifdef HAVE_SQLITE
sqlite: $(SQLITE_EXTENSION) ## Build target/sqlite/libqsi_sqlite.so

install-sqlite: sqlite ## Install it under PREFIX
	install -d "$(DESTDIR)$(LIBDIR)"
	install -s $(SQLITE_EXTENSION) "$(DESTDIR)$(LIBDIR)"

test-sqlite: $(SQLITE_OUT)/tests $(SQLITE_OUT)/sanitized/libqsi_sqlite.so test-sqlite-examples ## Hold it to FTS5's answers
	$(sqlite-tests)

test-sqlite-seeds: $(SQLITE_OUT)/tests $(SQLITE_OUT)/sanitized/libqsi_sqlite.so ## Compare with FTS5 on each of SEEDS
	@for seed in $(or $(SEEDS),$$(seq 20)); do echo "Seed $$seed"; export QSI_TEST_SEED=$$seed; \
	    $(sqlite-tests) as_fts5 || exit; done

test-sqlite-examples: sqlite
	MAKE='$(MAKE)' TOOLS='$(CURDIR)/$(SQLITE_OUT)/tools' bindings/sqlite/tests/examples.sh

# The compiler's warnings are errors.
lint-sqlite: sqlite $(SQLITE_OUT)/tests $(bench_drivers)/sqlite
else
test-sqlite test-sqlite-seeds lint-sqlite:
	@$(call missing,sqlite3ext.h (libsqlite3-dev on Debian),$@)

sqlite install-sqlite:
	@echo "make $@ needs SQLite's header sqlite3ext.h: libsqlite3-dev on Debian" >&2; false
endif
