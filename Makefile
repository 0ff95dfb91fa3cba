PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: run test lint bench drill docs

run: $(VENV)/installed
	@exec $(BIN)/sipwrapper up $(ARGS)

test: $(VENV)/installed-dev
	PYTHONHASHSEED=0 $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

bench: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

drill: $(VENV)/installed-dev
	$(BIN)/python -m tests.drill $(ARGS)

docs: $(VENV)/installed-dev
	$(BIN)/python -m tests.contract.documents

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

$(VENV)/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev]'
	@touch $@ $(VENV)/installed
