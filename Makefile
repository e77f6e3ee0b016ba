PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Where the environments of other versions and systems are kept.
BUILD ?= build
WHEEL := build/wheel
# The newest Python that numba supports.
NEWEST := 3.15
NEWEST_PYTHON := $(BUILD)/python$(NEWEST)/bin/python
WINDOWS_PYTHON := .ci/windows $(BUILD)/windows

# The page's tests skip where there is no browser, but never under make.
export CESF_REQUIRE_BROWSER := 1

.PHONY: browser demo docs test test-newest test-oldest test-plain test-windows lint bench wheel

demo: $(VENV)/installed
	$(BIN)/cesf solve plots/example.csv -o demo.png

# The API reference, from the docstrings.
docs: $(VENV)/installed
	$(BIN)/python -m docs.write_reference

# The second run checks every array index, which takes kernels of its own. The last line guards CESF_PLAIN_JIT=1.
test: $(VENV)/tools browser
	$(BIN)/cesf warmup
	$(BIN)/python -m pytest -n 2
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest -q -n 2 -m checked
	$(BIN)/python -m tests.jit.plain_typing

test-oldest:
	$(MAKE) VENV=$(BUILD)/oldest PINNED=numba==0.61.2 test

test-newest: $(NEWEST_PYTHON)
	$(MAKE) VENV=$(BUILD)/newest PYTHON=$(NEWEST_PYTHON) test

$(NEWEST_PYTHON):
	micromamba create --quiet --yes --prefix $(abspath $(BUILD))/python$(NEWEST) --channel conda-forge python=$(NEWEST)

# Under wine. The second warmup must find all that the first has compiled.
test-windows:
	$(WINDOWS_PYTHON) -m cesf_nb warmup
	$(WINDOWS_PYTHON) -m cesf_nb warmup | grep "nothing to compile"
	$(WINDOWS_PYTHON) -m pytest -n 2 tests/jit tests/command tests/test_docs.py -k "not (test_docs and .md) or README"

# As if numba's internals had changed.
test-plain: $(VENV)/tools browser
	CESF_PLAIN_JIT=1 $(BIN)/cesf warmup
	CESF_PLAIN_JIT=1 $(BIN)/python -m pytest -n 2

# Chromium, unless it is there: the system's package for root, and else Playwright's own build.
browser: $(VENV)/tools
	$(BIN)/python -m tests.drawing.browser || \
	{ [ "$$(id -u)" = 0 ] && apt-get update -qq && \
	  DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends chromium; } || \
	$(BIN)/python -m playwright install chromium

lint: $(VENV)/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/tools
	$(BIN)/python -m bench

# The copy compiles into an empty cache, which then becomes a part of it.
wheel: $(VENV)/installed
	rm -rf $(WHEEL) && mkdir -p $(WHEEL)
	cp -R pyproject.toml README.md cesf_nb $(WHEEL)
	rm -rf $(WHEEL)/cesf_nb/__pycache__
	cd $(WHEEL) && NUMBA_CACHE_DIR=cache $(abspath $(BIN))/python -m cesf_nb warmup
	rm -f $(WHEEL)/cache/cesf_nb/claims
	mv $(WHEEL)/cache/cesf_nb $(WHEEL)/cesf_nb/jit/compiled
	$(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir dist ./$(WHEEL)

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[maps]" $(PINNED)
	touch $@

$(VENV)/tools: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable ".[test,lint]" $(PINNED)
	touch $@
