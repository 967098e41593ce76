PYTHON ?= python3
BIN := .venv/bin
EXTRAS := dev,postgres
PINNED := --quiet --constraint constraints.txt
PIP := $(BIN)/python -m pip
OUTER_PIP := $(PYTHON) -m pip --python $(BIN)/python
UV := $(BIN)/uv pip install --system-certs --python $(BIN)/python $(PINNED)

# uv installs several times faster than pip, and even puts pip itself into .venv sooner than `venv` would. It does not
# read pip's settings, so pip does the work if those name another index, or if uv cannot be had or fails.
install = { ! $(OUTER_PIP) config list | grep -q '[.]index-url' && $(OUTER_PIP) install $(PINNED) uv && $(UV) pip $(1); } \
	|| { $(BIN)/python -m ensurepip --default-pip && $(PIP) install $(PINNED) $(1); }

# uv compiles no bytecode, so Python must be free to keep what it compiles on the first import.
unexport PYTHONDONTWRITEBYTECODE

# The tests' tables are tiny and their workers fill the cores, so more threads only cost time.
PYTEST := POLARS_MAX_THREADS=1 $(BIN)/pytest --dist loadgroup

.PHONY: test-slow demo test lint picture reference

demo: .venv/installed
	$(BIN)/slotting demo

test: .venv/installed-dev
	$(PYTEST) --numprocesses 2 -m "not slow"

# More workers than cores, since the tests with real servers mostly wait for Dagster's daemon.
test-slow: .venv/installed-dev .venv/tryton/installed
	$(PYTEST) --numprocesses 5 -m slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

reference: .venv/installed-dev
	$(BIN)/python docs/make_reference.py

picture: .venv/installed-dev
	$(BIN)/python docs/make_picture.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv --without-pip .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(call install,--editable .)
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(call install,--editable '.[$(EXTRAS)]')
	touch $@ .venv/installed

# Tryton is under the GPL and only a test needs it, so it has an environment of its own.
TRYTON_PACKAGES := slotting_pipeline_tests/live_wms/requirements.txt
.venv/tryton/installed: $(TRYTON_PACKAGES) | .venv/installed-dev
	$(PYTHON) -m venv --without-pip .venv/tryton
	$(PIP) --python .venv/tryton/bin/python install --quiet --no-compile --requirement $(TRYTON_PACKAGES)
	touch $@
