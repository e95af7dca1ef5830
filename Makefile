# Every target sets up what it needs in .venv. docs/benchmarking.md explains the variables.
PYTHON ?= python3
VENV ?= .venv
SUITE ?= $(firstword $(wildcard ../shared/benchmarks) benchmarks)
TIMEOUT ?= 30
JOBS ?= 1
COUNT ?= 100000
PEERS ?= --peers

# The budget under which .ci/solved.txt was recorded. After changing it, run `make baseline`.
STEPS = 100000

BIN = $(VENV)/bin
BENCH = $(BIN)/slcomp-bench
CORPUS = $(BENCH) run --suite "$(SUITE)" --solver "slsolver --steps $(STEPS)" --timeout 60 --jobs $(JOBS)
COMPARED = results/compare.jsonl --suite "$(SUITE)" --division slrd_entl --published
INSTALL = $(BIN)/python -m pip install --quiet --editable

.PHONY: demo test lint corpus baseline bench compare mutants fuzz starexec compiled clean

demo: $(VENV)/.installed
	$(BIN)/slsolver --explain examples/tmp_entails_ls.smt2

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -q

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/python scripts/check_imports.py

corpus: compiled | $(SUITE)
	$(CORPUS) --baseline .ci/solved.txt

baseline: compiled | $(SUITE)
	$(CORPUS) --write-baseline .ci/solved.txt

bench: compiled | $(SUITE)
	$(BENCH) speed --suite "$(SUITE)" --timeout $(TIMEOUT) --jobs $(JOBS) $(ARGS) $(PEERS)

compare: compiled | $(SUITE)
	$(BENCH) run --suite "$(SUITE)" --division slrd_entl --timeout $(TIMEOUT) --jobs $(JOBS) \
	    --results results/compare.jsonl $(ARGS) $(PEERS)
	$(BENCH) report $(COMPARED) --output results/compare.html
	$(BENCH) compare $(COMPARED)

mutants: compiled | $(SUITE)
	$(BENCH) mutate --suite "$(SUITE)" --jobs $(JOBS) --keep results $(ARGS)

fuzz: $(VENV)/.installed-dev
	$(BIN)/python scripts/fuzz.py --count $(COUNT) --jobs $(JOBS) $(ARGS)

starexec: $(VENV)/.installed
	$(BIN)/python scripts/starexec.py dist/slsolver-starexec.tar.gz

# Or each of thousands of processes would compile the solver again under PYTHONDONTWRITEBYTECODE.
compiled: $(VENV)/.installed
	$(BIN)/python -m compileall -q slsolver

clean:
	rm -rf build dist

benchmarks: | $(VENV)/.installed
	$(BENCH) fetch --suite $@

# A recent pip writes launchers that do not import `re`, which is a good part of an easy problem.
$(BIN)/python:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --upgrade pip

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(INSTALL) ".[dev]"
	touch $@
