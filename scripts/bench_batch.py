"""Solve a division in one process, and set its time beside Cyclist's on the same problems.

    python -m scripts.bench_batch --suite SUITE

Exits 1 unless slsolver solves them all and is the quicker, also on just the problems that Cyclist
solves within 0.1 s. Cyclist has no such mode, and takes a process for each.
"""

import re
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path

from slcomp_bench.errors import BenchError
from slcomp_bench.reporting.tables import Cell, Table
from slcomp_bench.reporting.text import markdown
from slcomp_bench.running import process
from slcomp_bench.running.campaign import plan, run_campaign, run_locally
from slcomp_bench.running.solvers import locate, solver_from
from slcomp_bench.suite import Problem, expected, find_problems, suite_folders

QUICK = 0.1  # seconds
REPEATS = 3


def batch_seconds(problems: list[Problem], timeout: float) -> float:
    """The CPU time of `slsolver A B C ...`: the best of a few runs."""
    with tempfile.TemporaryDirectory() as scratch:
        files = [str(problem.save(Path(scratch))) for problem in problems]
        command = [locate("slsolver"), "--certified", "--timeout", f"{timeout:g}", *files]
        runs = [process.run(command, Path(scratch), timeout * len(files)) for _ in range(REPEATS)]
    labels = [expected(problem.name, problem.official) for problem in problems]
    for run in runs:
        if re.findall(r"\b(sat|unsat|unknown)$", run.stdout, re.MULTILINE) != labels:
            sys.exit(f"slsolver does not solve them all:\n{run.stdout}{run.stderr}")
    return min(run.cpu for run in runs)


def compare(problems: list[Problem], timeout: float, jobs: int) -> dict[str, tuple[float, float]]:
    planned = plan([solver_from("cyclist")], problems, timeout)
    results = run_campaign(planned, lambda pending: run_locally(pending, jobs), None)
    cyclist = {it.problem: it.cpu for it in results if it.grade() == "solved"}
    groups = {
        "All; an unsolved one at the limit": problems,
        "Solved by Cyclist": [it for it in problems if it.name in cyclist],
        f"Solved by Cyclist within {QUICK} s": [
            it for it in problems if cyclist.get(it.name, timeout) <= QUICK
        ],
    }
    return {
        f"{title} ({len(group)})": (
            batch_seconds(group, timeout),
            sum(cyclist.get(it.name, timeout) for it in group),
        )
        for title, group in groups.items()
        if group
    }


def main() -> int:
    parser = ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("--suite", type=Path, default=Path("benchmarks"))
    parser.add_argument("--division", default="slrd_entl")
    parser.add_argument("--timeout", type=float, default=10, help="seconds for each problem")
    parser.add_argument("--jobs", type=int, default=1, help="for Cyclist")
    options = parser.parse_args()
    if min(options.timeout, options.jobs) <= 0:
        parser.error("--timeout and --jobs must be positive")
    try:
        problems = find_problems(suite_folders(options.suite), [options.division])
        figures = compare(problems, options.timeout, options.jobs)
    except BenchError as error:
        sys.exit(str(error))
    rows: list[list[Cell]] = [[it, ours, theirs] for it, (ours, theirs) in figures.items()]
    header = ["Problems", "slsolver, one process (s)", "Cyclist (s)"]
    print(markdown([Table(f"{options.division}: CPU time", header, rows)]))
    misses = [title for title, (ours, theirs) in figures.items() if ours >= theirs]
    for title in misses:
        print(f"missed: Cyclist is the quicker on: {title}")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
