# Each target makes the virtual environment that it needs.
PYTHON ?= python3
PYTHONS ?= $(PYTHON)
VENV ?= .venv
BIN := $(VENV)/bin
PEER := .venv-peer
LOWEST := .venv-lowest

# The tests start many processes, and each would compile the sources anew.
unexport PYTHONDONTWRITEBYTECODE

# The workers fill the cores, so BLAS needs no threads. glibc is told to keep the memory that NumPy
# frees, since getting it again is slow on a virtual machine.
FOR_WORKERS := OPENBLAS_NUM_THREADS=1 MALLOC_TRIM_THRESHOLD_=1000000000 MALLOC_MMAP_THRESHOLD_=33554432
IN_PARALLEL := -q -n 2 --dist worksteal

.PHONY: demo install test test-slow test-releases test-lowest test-install lint bench

demo: $(VENV)/.installed
	@$(BIN)/lossreg demo

install: $(VENV)/.installed

test: $(VENV)/.installed-dev
	$(FOR_WORKERS) $(BIN)/pytest $(IN_PARALLEL) -m "not slow" $(ARGS)

test-slow: $(VENV)/.installed-dev
	$(FOR_WORKERS) $(BIN)/pytest $(IN_PARALLEL) -m slow $(ARGS)

test-releases: $(VENV)/.installed-dev
	$(FOR_WORKERS) $(BIN)/pytest -q tests/releases $(ARGS)

test-lowest: $(LOWEST)/.installed
	$(FOR_WORKERS) $(LOWEST)/bin/python -m pytest -p tests.cross_section $(IN_PARALLEL) $(ARGS)

# The two sources change places from one Python to the next.
test-install:
	set -- wheel git; for python in $(PYTHONS); do \
		scripts/check_install.sh $$python $$1 $$2 || exit; set -- $$2 $$1; \
	done

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.installed-dev $(PEER)/.installed
	LOSSREG_PEER_PYTHON=$(abspath $(PEER))/bin/python $(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python $(PEER)/bin/python $(LOWEST)/bin/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(@:/bin/python=)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ $(VENV)/.installed

$(PEER)/.installed: benchmarks/peer-requirements.txt | $(PEER)/bin/python
	$(PEER)/bin/python -m pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

# Use Python 3.11: the oldest NumPy and SciPy that we allow have no wheels for 3.13.
$(LOWEST)/.installed: pyproject.toml | $(LOWEST)/bin/python
	$(LOWEST)/bin/python scripts/lowest_versions.py > $(LOWEST)/requirements.txt
	$(LOWEST)/bin/python -m pip install --no-compile --quiet --disable-pip-version-check \
		--requirement $(LOWEST)/requirements.txt --editable . aiosmtpd hypothesis pytest pytest-xdist
	@touch $@
