PYTHON ?= python3
BIN := .venv/bin
INSTALL = $(BIN)/python -m pip install --disable-pip-version-check
# For example: make test TESTS=tests/readers
TESTS ?=
# One process more than there are cores, since the tests of real servers spend much time waiting.
PROCESSES ?= $(shell $(PYTHON) -c 'import os; print(min((os.cpu_count() or 1) + 1, 5))')
PYTEST = $(BIN)/python -m pytest --numprocesses $(PROCESSES) --dist loadfile --no-loadscope-reorder
# What depends on the database: locks, constraints, migrations and odd input, and one walk through
# every page, admin page and route, which sends their queries. The walks are slow, so they start first.
POSTGRESQL_TESTS := \
	'tests/access/test_pages.py::test_each_role_may_do_what_the_table_says[O]' \
	'tests/access/test_pages.py::test_each_role_may_do_what_the_table_says[V]' \
	tests/access/test_admin.py::test_every_page_opens \
	'tests/api/test_rights.py::test_each_caller_may_do_what_the_table_says[O]' \
	'tests/api/test_rights.py::test_each_caller_may_do_what_the_table_says[V]' \
	tests/api/test_schema.py tests/api/test_errors.py tests/api/test_etags.py \
	tests/admin/test_lists_and_history.py \
	tests/maturity/test_review.py tests/compatibility tests/jobs tests/server tests/trials \
	tests/forms tests/accounts

# Tests run in several processes already, and threads on top of that only get in each other's way.
test test-postgresql: export OMP_NUM_THREADS = 1
test test-postgresql: export OPENBLAS_NUM_THREADS = 1
# With huge pages, glibc's allocator meets a third as many page faults.
test test-postgresql: export GLIBC_TUNABLES = glibc.malloc.hugetlb=1
# Lint and tests start many processes. Without cached bytecode, each would compile Moorline again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: setup run test test-postgresql lint benchmark

setup: .venv/installed

# `make run` installs only what running needs. The other targets add the tools for tests.
.venv/runnable: PACKAGE = .
.venv/installed: PACKAGE = .[dev]
.venv/runnable .venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Moorline into .venv. This takes a few minutes, once."
	$(INSTALL) --quiet -c constraints.txt --editable "$(PACKAGE)"
	@touch .venv/runnable $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Moorline needs Python 3.11 or newer. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

run: .venv/runnable
	$(BIN)/moorline serve --demo

test: setup
	$(PYTEST) $(TESTS)

test-postgresql: setup
	MOORLINE_TEST_DATABASE=postgresql $(PYTEST) -m "database and not browser and not services" \
		$(or $(TESTS),$(POSTGRESQL_TESTS))

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djangofmt --check frontend campaigns moorline
	$(BIN)/lint-imports
	$(BIN)/mypy

benchmark: setup
	$(BIN)/python -m benchmarks
