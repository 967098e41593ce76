PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: test-slow demo test lint picture

demo: .venv/installed
	$(BIN)/slotting demo

# More workers than cores, since the tests with real servers mostly wait for Dagster's daemon.
test: .venv/installed-dev
	$(BIN)/pytest --numprocesses 4 --dist loadgroup -m "not slow"

test-slow: .venv/installed-dev
	$(BIN)/pytest --numprocesses 3 --dist loadgroup -m slow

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
