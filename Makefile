PYTHON ?= python3
BIN := .venv/bin
PAPERS := $(patsubst derivations/%/paper.toml,%,$(wildcard derivations/*/paper.toml))
PDF := $(if $(shell command -v pdflatex || command -v tectonic),--pdf)

.PHONY: report test test-slow lint benchmark

report: .venv/installed
	$(foreach paper,$(PAPERS),$(BIN)/asymptote report $(paper) -o reports/$(paper) $(PDF) &&) true

test: .venv/tools
	$(BIN)/pytest -q -n auto -m "not slow"

test-slow: .venv/tools
	$(BIN)/pytest -q -n auto -m slow

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/installed
	$(BIN)/pip install --quiet --editable '.[benchmark]'
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/simulation.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[simulate]'
	touch $@

.venv/tools: .venv/installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
