# Every target sets up what it needs, from Python 3.11 or newer.
PYTHON ?= python3
BIN := .venv/bin
# Most installed modules are never imported, and compiling them all takes half a minute.
INSTALL := $(BIN)/python -m pip install --quiet --no-deps --no-compile
# Scripts that are older than this check are listed in deno.json, and left as they are.
DENO := DENO_NO_UPDATE_CHECK=1 $(BIN)/deno
# The tests start many processes, and each would otherwise compile every import again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test quick lint benchmarks lock lowest

demo: .venv/runtime
	$(BIN)/roadhold demo

# The kernels are compiled once, while the linters are installed and run, rather than by every test process at once.
# Left to reorder, xdist starts the few long fault tests last, and the other processes sit idle.
# OpenBLAS's spare threads spin in every process that the tests start, on cores that are already full.
test: .venv/runtime
	$(MAKE) --no-print-directory -j2 lint .venv/kernels
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder $(PYTEST_ARGS)

# What needs no server or browser, and solves only networks that can be worked on paper.
quick: .venv/development .venv/kernels
	$(BIN)/ruff check .
	$(BIN)/lint-imports
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 $(QUICK_TESTS) $(PYTEST_ARGS)

QUICK_TESTS := $(addprefix tests/,appraisal impact outputs roads statements \
	solving/test_assign.py solving/test_paper_cases.py solving/test_presets.py solving/test_road_cases.py)

lint: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(DENO) lint api/web/static
	$(DENO) fmt --check 'api/web/static/**/*.js'
	$(BIN)/lint-imports
	$(BIN)/mypy

benchmarks: .venv-benchmarks/ready
	.venv-benchmarks/bin/python -m benchmarks $(ONLY)

lock:
	uv pip compile $(LOCK) --output-file requirements.lock
	uv pip compile $(LOCK) --extra dev --constraint requirements.lock --output-file requirements-dev.lock

LOCK := pyproject.toml --universal --python-version 3.11 --no-header --no-annotate --quiet

# The floors are resolved alone, since the test tools would raise some of them and have no floors of their own.
lowest: .venv-uv/ready
	$(UV) venv --quiet --clear --seed --python $(PYTHON) $(LOWEST)
	$(UV) pip compile pyproject.toml --quiet --python $(LOWEST) --resolution lowest-direct > $(LOWEST)/floors.txt
	$(UV) pip install --quiet --python $(LOWEST) --constraint $(LOWEST)/floors.txt --editable '.[dev]'
	$(LOWEST)/bin/roadhold --help > /dev/null
	$(LOWEST)/bin/python -c 'from services.solving import warm_up; warm_up()'
	OPENBLAS_NUM_THREADS=1 $(LOWEST)/bin/pytest $(LOWEST_TESTS) $(PYTEST_ARGS)

UV := .venv-uv/bin/uv
LOWEST := .venv-lowest
# The Compose file's checker does not start with the oldest Click.
LOWEST_TESTS := tests/importing tests/outputs tests/cli tests/service \
	--deselect tests/service/test_compose.py::test_the_file_fits_the_compose_schema

.venv-uv/ready:
	$(PYTHON) -m venv .venv-uv
	.venv-uv/bin/python -m pip install --quiet uv
	touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("Roadhold needs Python 3.11 or newer: set PYTHON." if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/runtime: requirements.lock pyproject.toml | $(BIN)/python
	$(INSTALL) --requirement requirements.lock
	$(INSTALL) --editable .
	touch $@

.venv/development: requirements-dev.lock .venv/runtime
	$(INSTALL) --requirement requirements-dev.lock
	touch $@

# The peer brings packages that change how pandas behaves, so it stays out of the environment that is tested.
.venv-benchmarks/ready: requirements-dev.lock pyproject.toml
	$(PYTHON) -m venv .venv-benchmarks
	.venv-benchmarks/bin/python -m pip install --quiet --constraint requirements-dev.lock --editable '.[dev,benchmarks]'
	touch $@

.PHONY: .venv/kernels
.venv/kernels: .venv/runtime
	$(BIN)/python -c 'from services.solving import warm_up; warm_up()'
