# Every target sets up what it needs in .venv. docs/benchmarking.md explains the variables.
PYTHON ?= python3
VENV ?= .venv
SUITE ?= $(firstword $(wildcard ../shared/benchmarks) benchmarks)
PROBLEMS ?= ../shared/problems
TIMEOUT ?= 30
JOBS ?= 1
# A benchmark wants a quiet machine, but the tests take every core unless JOBS is given.
TEST_JOBS = $(if $(filter file,$(origin JOBS)),logical,$(JOBS))
COUNT ?= 100000
PEERS ?= --peers

BIN = $(VENV)/bin
BENCH = $(BIN)/slcomp-bench
SCRIPT = $(BIN)/python -m scripts.
# Twice quiet, pip says only what stops it.
INSTALL = $(BIN)/python -m pip install --quiet --quiet --disable-pip-version-check --editable

# The competitions' problems and our own; and the sets that may lie beside them.
CORPUS = "$(SUITE)"/*/bench $(sort $(shell find tests/problems -type d -name '*valid')) \
    $(wildcard $(SUITE)/songbird $(PROBLEMS)/data $(PROBLEMS)/unproved $(SUITE)/peers) \
    $(wildcard $(PROBLEMS)/values $(PROBLEMS)/iterated $(SUITE)/induction)
# .ci/solved.txt names what is solved within these steps and 10 s. It is checked with the same steps
# and far more time, so that a busy machine loses nothing. An open problem gets a glance.
RUN_CORPUS = $(BENCH) run $(CORPUS) --solver "slsolver --steps 100000" --jobs $(JOBS)
COMPARED = results/compare.jsonl --suite "$(SUITE)" --division slrd_entl --published

.PHONY: demo test lint verify corpus baseline fuzz mutate-kernel bench compare paper starexec clean

demo: $(VENV)/.installed
	$(BIN)/slsolver --explain examples/tmp_entails_ls.smt2

test: $(VENV)/.installed-dev bytecode
	$(BIN)/python -m pytest -q -n $(TEST_JOBS) $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(SCRIPT)check_imports
	$(SCRIPT)check_source

verify: bytecode
	$(BIN)/python examples/verifier/verify.py --jobs $(JOBS) examples/verifier/programs tests/problems/programs
	$(BIN)/python examples/verifier/verify.py --jobs $(JOBS) --buggy examples/verifier/twins

corpus: bytecode | $(SUITE)
	$(RUN_CORPUS) --timeout 90 --open-timeout 2 --baseline .ci/solved.txt $(ARGS)

baseline: bytecode | $(SUITE)
	$(RUN_CORPUS) --timeout 10 --write-baseline .ci/solved.txt $(ARGS)

fuzz: $(VENV)/.installed-dev bytecode
	$(SCRIPT)fuzz --count $(COUNT) --jobs $(JOBS) $(ARGS)

mutate-kernel: $(VENV)/.installed-dev
	$(SCRIPT)mutate_kernel --jobs $(JOBS) $(ARGS)

bench: bytecode | $(SUITE)
	$(BENCH) speed --suite "$(SUITE)" --timeout $(TIMEOUT) --jobs $(JOBS) $(ARGS) $(PEERS)

compare: bytecode | $(SUITE)
	$(BENCH) run --suite "$(SUITE)" --division slrd_entl --timeout $(TIMEOUT) --jobs $(JOBS) \
	    --results results/compare.jsonl $(ARGS) $(PEERS)
	$(BENCH) report $(COMPARED) --output results/compare.html
	$(BENCH) compare $(COMPARED)

paper: bytecode | $(SUITE)
	$(BENCH) paper --suite "$(SUITE)" --timeout $(TIMEOUT) --jobs $(JOBS) \
	    --results results/paper.jsonl $(ARGS)

starexec: $(VENV)/.installed
	$(SCRIPT)starexec.pack dist/slsolver-starexec.tar.gz

clean:
	rm -rf build dist

# Setting up

# Or each of thousands of processes would compile the solver again under PYTHONDONTWRITEBYTECODE.
.PHONY: bytecode
bytecode: $(VENV)/.installed
	$(BIN)/python -m compileall -q slsolver

benchmarks: | $(VENV)/.installed
	$(BENCH) fetch --suite $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(INSTALL) ".[dev]"
	touch $@
