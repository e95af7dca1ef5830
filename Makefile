# Every target sets up what it needs in .venv. docs/benchmarking.md explains the variables.
PYTHON ?= python3
VENV ?= .venv
SUITE ?= $(firstword $(wildcard ../shared/benchmarks) benchmarks)
PROBLEMS ?= ../shared/problems
REVISION ?= 8f97ed7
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
SCRIPT = $(BIN)/python -m scripts.
SOLVED = "$(SUITE)"/*/bench examples/structures $(wildcard $(PROBLEMS)/data $(PROBLEMS)/unproved)
INSTALL = $(BIN)/python -m pip install --quiet --editable

.PHONY: demo test lint corpus baseline bench compare mutants fuzz starexec compiled clean
.PHONY: harmless ablations growth revision batch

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

harmless: compiled | $(SUITE)
	$(SCRIPT)bench_harmless $(SOLVED) --jobs $(JOBS) $(ARGS)

ablations: compiled | $(SUITE)
	$(SCRIPT)bench_ablations $(SOLVED) --jobs $(JOBS) $(ARGS)

growth: compiled
	$(SCRIPT)bench_growth "$(PROBLEMS)/large.py" $(ARGS)

revision: compiled | $(SUITE)
	$(SCRIPT)bench_revision "$(REVISION)" --suite "$(SUITE)" --jobs $(JOBS) $(ARGS)

batch: compiled | $(SUITE)
	$(SCRIPT)bench_batch --suite "$(SUITE)" --jobs $(JOBS) $(ARGS)

mutants: compiled | $(SUITE)
	$(BENCH) mutate --suite "$(SUITE)" --jobs $(JOBS) --keep results $(ARGS)

fuzz: $(VENV)/.installed-dev compiled
	$(SCRIPT)fuzz --count $(COUNT) --jobs $(JOBS) $(ARGS)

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
