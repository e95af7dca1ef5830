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
EVERY ?= 1

# The baselines in .ci/ name what is solved within STEPS and 10 s. They are checked with the same
# steps and far more time, so that a busy machine loses nothing. An open problem gets a glance.
STEPS = 100000
RECORDING = --timeout 10 --write-baseline
CHECKING = --timeout 90 --open-timeout 2 --baseline

BIN = $(VENV)/bin
BENCH = $(BIN)/slcomp-bench
SCRIPT = $(BIN)/python -m scripts.
INSTALL = $(BIN)/python -m pip install --quiet --editable

# The competitions' problems and our own; and the sets that may lie beside them.
EXAMPLES = $(sort $(shell find tests/problems -type d -name '*valid'))
STANDARD = "$(SUITE)"/*/bench $(EXAMPLES) \
    $(wildcard $(SUITE)/songbird $(PROBLEMS)/data $(PROBLEMS)/unproved)
EVERYTHING = $(STANDARD) $(wildcard $(SUITE)/peers)
BOOLEAN = "$(SUITE)"/*/bench/qf_bsl*_sat $(wildcard $(SUITE)/peers/astral-lists)

CERTIFICATES = build/certificates
CORPUS = rm -rf $(CERTIFICATES) && $(BENCH) run $(EVERYTHING) --solver "slsolver --steps $(STEPS)" \
    --certificates $(CERTIFICATES) --jobs $(JOBS) $(ARGS)
SCRAMBLED = $(BENCH) run $(BOOLEAN) --solver "slsolver --certified --steps $(STEPS)" \
    --scramble 1 --jobs $(JOBS) $(ARGS)
COMPARED = results/compare.jsonl --suite "$(SUITE)" --division slrd_entl --published

.PHONY: demo test lint verify trusted starexec bytecode clean
.PHONY: corpus certificates scrambled backend baseline frames keep-frames mutants fuzz mutate-kernel
.PHONY: bench compare compare-spen harmless ablations growth revision batch

demo: bytecode
	$(BIN)/slsolver --explain examples/tmp_entails_ls.smt2

test: $(VENV)/.installed-dev bytecode
	$(BIN)/python -m pytest -q $(if $(filter-out 1,$(JOBS)),-n $(JOBS)) $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/python scripts/check_imports.py

verify: bytecode
	$(BIN)/python examples/verifier/verify.py --jobs $(JOBS) examples/verifier/programs
	$(BIN)/python examples/verifier/verify.py --jobs $(JOBS) --buggy examples/verifier/twins

trusted: $(VENV)/.installed
	$(SCRIPT)count_trusted $(ARGS)

starexec: bytecode
	$(SCRIPT)starexec.pack dist/slsolver-starexec.tar.gz

# Right answers

corpus: bytecode | $(SUITE)
	$(CORPUS) $(CHECKING) .ci/solved.txt

certificates: corpus
	$(SCRIPT)check_certificates $(CERTIFICATES) --every $(EVERY) --jobs $(JOBS)

scrambled: bytecode | $(SUITE)
	$(SCRAMBLED) $(CHECKING) .ci/scrambled.txt

backend: bytecode | $(SUITE)
	$(BENCH) run --suite "$(SUITE)" --division slrd_entl --jobs $(JOBS) $(ARGS) \
	    --solver "slsolver --certified --pure backend" $(CHECKING) .ci/solved.txt

baseline: bytecode | $(SUITE)
	$(CORPUS) $(RECORDING) .ci/solved.txt
	$(SCRAMBLED) $(RECORDING) .ci/scrambled.txt

keep-frames: bytecode | $(SUITE)
	$(SCRIPT)keep_frames "$(SUITE)"/*/bench --jobs $(JOBS) $(ARGS)

frames: bytecode
	$(SCRIPT)grade_frames "$(PROBLEMS)/frames" --steps $(STEPS) --timeout 30 --allow 3 $(ARGS)

mutants: bytecode | $(SUITE)
	$(BENCH) mutate --suite "$(SUITE)" --jobs $(JOBS) --keep results $(ARGS)

fuzz: $(VENV)/.installed-dev bytecode
	$(SCRIPT)fuzz --count $(COUNT) --jobs $(JOBS) $(ARGS)

mutate-kernel: $(VENV)/.installed-dev
	$(SCRIPT)mutate_kernel --jobs $(JOBS) $(ARGS)

# Speed and robustness

bench: bytecode | $(SUITE)
	$(BENCH) speed --suite "$(SUITE)" --timeout $(TIMEOUT) --jobs $(JOBS) $(ARGS) $(PEERS)

compare: bytecode | $(SUITE)
	$(BENCH) run --suite "$(SUITE)" --division slrd_entl --timeout $(TIMEOUT) --jobs $(JOBS) \
	    --results results/compare.jsonl $(ARGS) $(PEERS)
	$(BENCH) report $(COMPARED) --output results/compare.html
	$(BENCH) compare $(COMPARED)

compare-spen: bytecode | $(SUITE)
	$(BENCH) run --suite "$(SUITE)" --division spen --timeout $(TIMEOUT) --jobs $(JOBS) \
	    --results results/spen.jsonl --solver "slsolver --certified" --solver spen $(ARGS)
	$(BENCH) compare results/spen.jsonl

harmless: bytecode | $(SUITE)
	$(SCRIPT)bench_harmless $(STANDARD) --jobs $(JOBS) $(ARGS)

ablations: bytecode | $(SUITE)
	$(SCRIPT)bench_ablations $(STANDARD) --jobs $(JOBS) $(ARGS)

growth: bytecode
	$(SCRIPT)bench_growth "$(PROBLEMS)/large.py" $(ARGS)

revision: bytecode | $(SUITE)
	$(SCRIPT)bench_revision "$(REVISION)" --suite "$(SUITE)" --jobs $(JOBS) $(ARGS)

batch: bytecode | $(SUITE)
	$(SCRIPT)bench_batch --suite "$(SUITE)" --jobs $(JOBS) $(ARGS)

# Setting up

# Or each of thousands of processes would compile the solver again under PYTHONDONTWRITEBYTECODE.
bytecode: $(VENV)/.installed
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
