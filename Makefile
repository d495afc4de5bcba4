PYTHON ?= python3
ARGS ?=
BIN = .venv/bin
# The constraints also reach the environment in which pip builds the package.
INSTALL = PIP_CONSTRAINT=constraints.txt $(BIN)/python -m pip install --quiet
# Two workers fill two cores, so BLAS keeps to one thread in each.
PYTEST = OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal

.PHONY: run lab test quick lint notebooks benchmarks

run: .venv/runtime  # make run ARGS="--data ddly"
	$(BIN)/netspec run $(ARGS)

lab: .venv/runtime  # make lab ARGS="--allow-root --port 8890"
	$(BIN)/jupyter lab notebooks $(ARGS)

test: lint
	$(PYTEST) $(ARGS)

quick: lint  # the library alone: no kernel, browser or long simulation
	$(PYTEST) -m "not slow" $(ARGS)

lint: .venv/testing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

notebooks: .venv/runtime  # redo the committed notebooks and figures on the study's data
	$(BIN)/python tools/refresh_notebooks.py

benchmarks: .venv/testing
	$(BIN)/python -m benchmarks $(ARGS)

.venv/runtime: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "netspec needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	@echo "Installing the pinned packages into .venv; this takes a minute or two."
	$(INSTALL) --editable .
	touch $@

.venv/testing: .venv/runtime
	$(INSTALL) --editable '.[test]'
	touch $@
