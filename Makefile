# Each target wraps commands that also work without make: see docs/install.md.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready
JOBS ?= 1
DATA := $(or $(SND_DATA),../shared/benchmarks)

.PHONY: lab notebooks test test-all battery lint reproduce book trial-book bench bench-robust bench-fleets bench-periodic bench-barges bench-routes bench-arrivals bench-menus

lab: $(READY)
	$(BIN)/snd lab --jupyter $(JUPYTER)

notebooks: $(READY)
	$(BIN)/snd notebooks --out build/notebooks

book: notebooks
	$(BIN)/snd book --notebooks build/notebooks

# The book's links and pages, without the minutes that its report takes.
trial-book:
	SND_DATA=build/no-data $(BIN)/snd book --notebooks build/notebooks --stored --out build/trial-book

test: notebooks
	$(MAKE) -j 2 lint trial-book
	$(BIN)/pytest -n 2

# The earlier name for all tests.
test-all: test

# The long mode of the property tests. It resumes from its log.
battery: $(READY)
	mkdir -p build
	cd tests && $(abspath $(BIN))/python -m battery --jobs $(JOBS) --log ../build/battery.log

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

reproduce: $(READY)
	$(BIN)/snd reproduce

bench: $(READY)
	$(BIN)/python bench/speed.py $(DATA) --jobs $(JOBS)

bench-robust: $(READY)
	$(BIN)/python bench/robust.py $(DATA) --jobs $(JOBS)

bench-fleets: $(READY)
	$(BIN)/python bench/fleets.py --jobs $(JOBS)

bench-periodic: $(READY)
	$(BIN)/python bench/periodic.py $(DATA) --jobs $(JOBS)

bench-barges: $(READY)
	$(BIN)/python bench/barges.py --jobs $(JOBS)

bench-routes: $(READY)
	SND_DATA=$(DATA) $(BIN)/python bench/routes.py --jobs $(JOBS)

bench-arrivals: $(READY)
	$(BIN)/python bench/arrivals.py $(DATA)

bench-menus: $(READY)
	$(BIN)/python bench/menus.py $(DATA)

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or later is needed. Try: make PYTHON=python3.11')"
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
