PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

# The tests' tables are tiny and their workers fill the cores, so more threads only cost time.
PYTEST := POLARS_MAX_THREADS=1 $(BIN)/pytest --dist loadgroup

.PHONY: test-slow demo test lint picture

demo: .venv/installed
	$(BIN)/slotting demo

test: .venv/installed-dev
	$(PYTEST) --numprocesses 2 -m "not slow"

# More workers than cores, since the tests with real servers mostly wait for Dagster's daemon.
test-slow: .venv/installed-dev
	$(PYTEST) --numprocesses 5 -m slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

picture: .venv/installed-dev
	$(BIN)/python docs/make_picture.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[dev,postgres]'
	touch $@ .venv/installed
