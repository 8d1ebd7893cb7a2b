PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint installed

# Each demo gets a folder of its own, since a run is never overwritten.
demo: $(VENV)/base
	$(BIN)/mdao-rcs optimize almond -o runs/almond-$$(date +%Y%m%d-%H%M%S)

test: $(VENV)/dev
	bash .ci/system-packages
	$(BIN)/python -m pytest $(ARGS)

lint: $(VENV)/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p mdao_rcs

installed: $(VENV)/dev
	bash .ci/installed $(BIN)/python

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/base: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/dev: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev,aero,gmsh,mpi]"
	touch $@ $(VENV)/base
