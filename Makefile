PYTHON ?= python3
BIN := .venv/bin
PORT ?= 8501
AXE := .venv/axe-core/axe.min.js
AXE_VERSION := 4.14.1

PYTEST := OMP_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile

.PHONY: run test test-slow test-all lint validation ratios

run: .venv/.run
	$(BIN)/rainscale app --port $(PORT)

test: .venv/.dev
	$(PYTEST) -m "not slow"

test-slow: .venv/.dev $(AXE)
	$(PYTEST) -m slow

test-all: test test-slow

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

validation: .venv/.peers
	$(BIN)/python -m benchmarks.validation --write docs/validation.md

ratios: .venv/.run
	$(BIN)/python -m benchmarks.depth_ratios

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/.run

.venv/.peers: .venv/.dev
	$(BIN)/python -m pip install --quiet --editable ".[peers]"
	touch $@

# The checker of accessibility, for the browser tests. Without npm its test skips.
$(AXE): | $(BIN)/python
	mkdir -p $(@D)
	-cd $(@D) && npm pack --silent axe-core@$(AXE_VERSION) && tar -xzf axe-core-$(AXE_VERSION).tgz --strip-components=1 package/axe.min.js
