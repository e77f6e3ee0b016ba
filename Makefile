PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-all test-checked lint bench

demo: $(VENV)/installed
	$(BIN)/cesf solve plots/example.csv -o demo.png

# Both runs spend most of their time compiling, so they go side by side.
test: $(VENV)/tools
	$(MAKE) -j2 test-all test-checked

test-all: $(VENV)/tools
	$(BIN)/python -m pytest

# This one checks every array index, which takes kernels of its own.
test-checked: $(VENV)/tools
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest -q -m checked

lint: $(VENV)/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/tools
	$(BIN)/python -m bench

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[maps]"
	touch $@

$(VENV)/tools: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable ".[test,lint]"
	touch $@
