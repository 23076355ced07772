# Every target makes the virtual environment it needs; only Python 3.11+ and make are assumed.
PYTHON ?= python3
VENV   ?= .venv
OUT    ?= build
BIN    := $(VENV)/bin

.PHONY: reproduce test test-lowest lint bench docs clean

# Compare with the published tables; with DECKS=folder, run and check that folder's decks.
reproduce: $(VENV)/.all
ifdef DECKS
	$(BIN)/pipedeck batch "$(DECKS)" --out "$(OUT)/batch" $(OPTIONS)
else
	@mkdir -p "$(OUT)"
	@$(BIN)/pipedeck reproduce --brief --html "$(OUT)/reproduction.html" $(OPTIONS)
endif

test: $(VENV)/.test
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 $(OPTIONS)

# The quick tests, with each library at the lowest version that pyproject.toml allows.
# A deprecation is an error, but for those that an old matplotlib sets off in a new pyparsing.
QUICK := tests/lp/test_highs.py tests/lp/test_factored.py tests/epanet tests/branched/test_optimum.py \
	tests/design/test_command.py tests/handover tests/tables tests/cardio/test_namelist.py tests/cli/test_reproduce.py
STRICT := -W error::DeprecationWarning -W error::FutureWarning -W ignore::pyparsing.PyparsingDeprecationWarning
test-lowest: $(VENV)/.dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(VENV)/lowest
	$(BIN)/uv pip install --quiet --python $(VENV)/lowest --resolution lowest-direct --editable ".[test]"
	$(VENV)/lowest/bin/python -m pytest -q -n auto --maxprocesses 4 $(STRICT) $(QUICK) $(OPTIONS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# SIMPLX=program adds the compiled 1969 listing as a peer; NETWORKS=folder times `design` instead;
# OF=name runs another module of tests/benchmarks.
bench: $(VENV)/.bench
ifdef NETWORKS
	$(BIN)/python -m tests.benchmarks.networks "$(NETWORKS)" $(OPTIONS)
else ifdef OF
	$(BIN)/python -m tests.benchmarks.$(OF) $(OPTIONS)
else
	$(BIN)/python -m tests.benchmarks $(if $(SIMPLX),--simplx "$(SIMPLX)") $(OPTIONS)
	$(if $(OPTIONS),,$(BIN)/python -m tests.benchmarks.wood)
	$(if $(OPTIONS),,$(BIN)/python -m tests.benchmarks.sizing)
	$(if $(OPTIONS),,$(BIN)/python -m tests.benchmarks.plant)
endif

# Rewrite the manual's layout tables from the declarations in cardio, and the API reference.
docs: $(VENV)/.test
	$(BIN)/python -m tests.docs.layouts docs/*.md
	$(BIN)/python -m tests.docs.api

clean:
	rm -rf build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pipedeck needs Python 3.11 or newer: make PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.all $(VENV)/.test $(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@$(BIN)/python -m compileall -q cardio legacy_ports
	@touch $@
