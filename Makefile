PYTHON ?= python3
ARGS ?=
BIN = .venv/bin
# The constraints also reach the environment in which pip builds the package.
INSTALL = PIP_CONSTRAINT=constraints.txt $(BIN)/python -m pip install --quiet
# Two workers fill two cores, so BLAS keeps to one thread in each.
WORKERS = -n 2 --dist worksteal
test quick lowest: export OPENBLAS_NUM_THREADS = 1

.PHONY: run lab test quick lowest ready lint kernels notebooks benchmarks

run: .venv/runtime  # make run ARGS="--data ddly"
	$(BIN)/netspec run $(ARGS)

lab: .venv/runtime  # make lab ARGS="--allow-root --port 8890"
	$(BIN)/netspec lab $(ARGS)

test: ready
	$(BIN)/pytest $(WORKERS) $(ARGS)

quick: ready  # the library alone: no report, browser or long simulation
	$(BIN)/pytest $(WORKERS) -m "not slow" $(ARGS)

lowest: .venv-lowest/testing  # the tests, on the lowest versions that pyproject.toml allows
	.venv-lowest/bin/pytest $(WORKERS) $(ARGS)

ready: .venv/testing  # mypy and the compiler each use one core, so they run side by side
	$(MAKE) --no-print-directory --jobs 2 lint kernels

lint: .venv/testing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

kernels: .venv/runtime  # compile the numerical code once, before the tests need it
	$(BIN)/python -m compileall -q netspec
	$(BIN)/python tests/compile_kernels.py

notebooks: .venv/runtime  # redo the committed notebooks and figures on the study's data
	$(BIN)/python tools/refresh_notebooks.py

benchmarks: .venv/testing
	$(BIN)/python -m benchmarks $(ARGS)

.venv/runtime: pyproject.toml constraints.txt
	@$(PYTHON) tools/check_python.py
	$(PYTHON) -m venv .venv
	@echo "Installing the pinned packages into .venv; this takes a minute or two."
	$(INSTALL) --editable .
	touch $@

.venv/testing: .venv/runtime
	$(INSTALL) --editable '.[test]'
	touch $@

.venv-lowest/testing: pyproject.toml
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) tools/lowest_versions.py > .venv-lowest/constraints.txt
	.venv-lowest/bin/python -m pip install --quiet --constraint .venv-lowest/constraints.txt --editable '.[test]'
	touch $@
