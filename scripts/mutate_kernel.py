"""Break each check of the kernel in turn, and see that a test fails.

    python -m scripts.mutate_kernel [FILE ...] [--list] [--jobs N]

The tests run once, to learn which of them reach each line. A mutant is then put into a forked copy
of that process, and meets those tests, quickest first. No file is changed. Exits 1 if a mutant
survives that surviving_mutants.txt does not explain.
"""

import gc
import multiprocessing
import os
import resource
import signal
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import FunctionType

import coverage
import hypothesis
import pytest
from tqdm import tqdm

from scripts.mutations import Mutant, live_functions, mutants

ROOT = Path(__file__).resolve().parent.parent
EXPLANATIONS = Path(__file__).with_name("surviving_mutants.txt")
KERNEL = ROOT / "slsolver" / "kernel"
TESTS = ("tests/kernel", "tests/translate", "tests/evaluator", "tests/certificate")
SLOWDOWN = 3  # a test that takes this many times as long, and a second more, is taken to hang
MEMORY = 4 << 30
PYTEST_FLAGS = ("-qq", "--capture=no", "--assert=plain", "--tb=no", "-p", "no:cacheprovider")

_items: list[pytest.Item] = []  # for forked processes to inherit


@dataclass(frozen=True)
class Reach:
    seconds: list[float]  # of each test
    tests: dict[tuple[str, int], set[int]]  # by file and line

    def tests_of(self, mutant: Mutant) -> list[int]:
        lines = range(mutant.node.lineno, (mutant.node.end_lineno or 0) + 1)
        found: set[int] = set()
        for line in [*lines, mutant.statement.lineno]:
            found = found or self.tests.get((str(mutant.file), line), set())
        return sorted(found, key=self.seconds.__getitem__)


def passes(item: pytest.Item, following: pytest.Item | None) -> bool:
    failures = item.session.testsfailed
    item.config.hook.pytest_runtest_protocol(item=item, nextitem=following)
    return item.session.testsfailed == failures


def measure_reach(files: list[Path]) -> Reach:
    recorder = coverage.Coverage(data_file=None, include=list(map(str, files)), config_file=False)
    seconds, failing = [], set()
    recorder.start()
    for index, item in enumerate(_items):
        recorder.switch_context(str(index))
        start = time.process_time()
        if not passes(item, next(iter(_items[index + 1 :]), None)):
            print(f"left out, since it fails with nothing broken: {item.nodeid}", flush=True)
            failing.add(index)
        seconds.append(time.process_time() - start)
    recorder.stop()
    tests = {
        (str(file), line): set(map(int, filter(None, contexts))) - failing
        for file in files
        for line, contexts in recorder.get_data().contexts_by_lineno(str(file)).items()
    }
    return Reach(seconds, tests)


def run_broken(
    mutant: Mutant, functions: list[FunctionType], tests: list[int], reach: Reach
) -> None:
    """In a forked process, which exits with 0 only if every test passes."""
    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    mutant.install(functions)
    for index, following in zip(tests, [*(_items[it] for it in tests[1:]), None], strict=False):
        signal.setitimer(signal.ITIMER_PROF, 1 + SLOWDOWN * reach.seconds[index])
        if not passes(_items[index], following):
            os._exit(1)
    os._exit(0)


class Campaign:
    """A pytest plugin that takes over once the tests are collected."""

    def __init__(self, candidates: list[Mutant], options: Namespace) -> None:
        self.candidates = candidates
        self.options = options
        self.survivors: list[Mutant] | None = None

    def pytest_collection(self) -> None:
        unshrunk = [hypothesis.Phase.explicit, hypothesis.Phase.generate]
        hypothesis.settings.register_profile("mutants", hypothesis.settings(), phases=unshrunk)
        hypothesis.settings.load_profile("mutants")

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed:
            return True
        session.config.pluginmanager.unregister(name="terminalreporter")  # failures are the aim
        _items[:] = session.items
        files = sorted({mutant.file for mutant in self.candidates})
        for file in files:
            import_module(".".join(file.relative_to(ROOT).with_suffix("").parts))
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
            reach = pool.submit(measure_reach, files).result()
        self.survivors = list(self.try_all(files, reach))
        return True

    def try_all(self, files: list[Path], reach: Reach) -> Iterator[Mutant]:
        functions = {file: live_functions(file) for file in files}
        running: dict[int, Mutant] = {}

        def wait_for(most: int) -> Iterator[Mutant]:
            while len(running) > most:
                pid, status = os.wait()
                if (mutant := running.pop(pid, None)) and status == 0:
                    tqdm.write(f"survives, line {mutant.node.lineno}: {name_of(mutant)}")
                    sys.stdout.flush()
                    yield mutant

        gc.freeze()  # or each child's first collection would copy every page
        for mutant in tqdm(self.candidates, unit="mutant", disable=None, leave=False):
            yield from wait_for(self.options.jobs - 1)
            tests = self.affordable(reach.tests_of(mutant), reach)
            if pid := os.fork():
                running[pid] = mutant
                continue
            try:
                run_broken(mutant, functions[mutant.file], tests, reach)
            finally:
                os._exit(1)
        yield from wait_for(0)

    def affordable(self, tests: list[int], reach: Reach) -> list[int]:
        spent, chosen = 0.0, []
        for index in tests:
            if spent < self.options.seconds:
                chosen.append(index)
                spent += reach.seconds[index]
        return chosen


def name_of(mutant: Mutant) -> str:
    return f"{mutant.file.relative_to(ROOT / 'slsolver')}: {mutant.change}"


def explained() -> set[str]:
    """Each paragraph is a reason, in lines that start with #, and then its mutants."""
    names = set()
    for paragraph in EXPLANATIONS.read_text(encoding="utf-8").strip().split("\n\n"):
        lines = paragraph.splitlines()
        if not lines[0].startswith("# "):
            sys.exit(f"{EXPLANATIONS}: no reason is given for {lines[0]}")
        names |= {line for line in lines if not line.startswith("#")}
    return names


def main() -> int:
    parser = ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    add = parser.add_argument
    add("paths", nargs="*", type=Path, help="files or folders; by default the kernel")
    add("--tests", nargs="+", default=[str(ROOT / it) for it in TESTS], metavar="PATH")
    add("--seconds", type=float, default=float("inf"), help="of tests, at most, for each mutant")
    add("--list", action="store_true", help="show the mutants and run nothing")
    add("--jobs", type=int, default=1)
    options = parser.parse_args()
    paths = [path.resolve() for path in options.paths] or [KERNEL]
    files = [it for it in sorted(ROOT.glob("slsolver/**/*.py")) if {it, *it.parents} & {*paths}]
    candidates = [mutant for file in files for mutant in mutants(file)]
    for mutant in candidates:  # or one that does not compile would count as caught
        compile(mutant.source(), mutant.file, "exec")
    if not candidates or options.jobs < 1:
        parser.error("name files of slsolver/ that hold a check, and at least one job")
    if options.list:
        print(*map(name_of, candidates), sep="\n")
        return 0
    campaign = Campaign(candidates, options)
    pytest.main([*PYTEST_FLAGS, *options.tests], [campaign])
    if campaign.survivors is None:
        return 2
    unexplained = sorted(set(map(name_of, campaign.survivors)) - explained())
    for name in unexplained:
        print("not explained:", name)
    killed = len(candidates) - len(campaign.survivors)
    print(f"{killed:,} of {len(candidates):,} mutants made a test fail")
    return 1 if unexplained else 0


if __name__ == "__main__":
    sys.exit(main())
