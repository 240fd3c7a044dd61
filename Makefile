PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
LOWEST := .venv/lowest
UV := .venv/tools/bin/uv
PYTEST := $(BIN)/pytest -n 2 --dist worksteal

# Tests start many processes, and each would otherwise compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run quick test coverage lowest lint bench paper requirements

run: $(INSTALLED)
	$(BIN)/ugs app $(CITY)

quick: $(INSTALLED)-dev
	$(PYTEST) -m "not slow"

test: $(INSTALLED)-dev
	$(PYTEST) $(OPTIONS)

coverage: $(INSTALLED)-dev
	$(PYTEST) --cov $(OPTIONS)

# The quick tests on the lowest versions that pyproject.toml allows. They override what a tool of `dev` would raise.
lowest: $(UV)
	$(UV) venv --quiet --clear --python $(dir $(UV))python $(LOWEST)
	$(UV) pip compile pyproject.toml --quiet --extra dask --resolution lowest-direct --only-binary :all: \
		--python $(LOWEST) --output-file $(LOWEST)/versions.txt
	$(UV) pip install --quiet --python $(LOWEST) --overrides $(LOWEST)/versions.txt -e ".[dev]"
	$(LOWEST)/bin/pytest -m "not slow" $(OPTIONS)

lint: $(INSTALLED)-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(INSTALLED)-dev
	$(BIN)/python -m benchmarks.run $(ONLY)

paper: $(INSTALLED)-dev
	$(BIN)/python -m benchmarks.paper

requirements: $(UV)
	$(UV) pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-annotate \
		--custom-compile-command "make requirements" --output-file requirements.txt

$(INSTALLED): pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit("Python 3.11 to 3.14 is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt -e .
	@touch $@

$(INSTALLED)-dev: $(INSTALLED)
	$(BIN)/pip install --quiet -c requirements.txt -e ".[dev]"
	@touch $@

# uv stands apart from the other tools, so that what needs only uv can run while they are installed.
$(UV):
	$(PYTHON) -m venv .venv/tools
	.venv/tools/bin/pip install --quiet uv
