# Each target makes what it needs in .venv. To choose the interpreter: make demo PYTHON=python3.12
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# Grading and the tests start many processes, which should not each compile the workbook again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo study test test-slow test-lower-bounds test-wheels lint

demo: $(VENV)/installed
	$(BIN)/hmm-workbook demo

study: $(VENV)/installed
	$(BIN)/hmm-workbook study

test: $(VENV)/installed-for-development
	$(BIN)/python -m pytest -n auto --dist loadgroup -m "not slow"

test-slow: $(VENV)/installed-for-development
	$(BIN)/python -m pytest -n auto --dist loadgroup -m slow -rs

lint: $(VENV)/installed-for-development
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

test-lower-bounds:
	.ci/lower-bounds

test-wheels:
	.ci/wheels

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("The workbook needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml requirements.txt | $(BIN)/pip
	@echo "Installing the workbook and Jupyter. This takes a minute or two, once."
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/installed-for-development: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[test,lint]"
	@touch $@ $(VENV)/installed
