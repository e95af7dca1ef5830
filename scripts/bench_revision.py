"""Run the working tree beside a git revision: with a process for each problem, and on an open pipe.

    python -m scripts.bench_revision REVISION --suite SUITE

The two take turns, on the same Python and libraries. The revision runs from its source, and the
working tree as it is built. Exits 1 if that loses a problem, or is slower in total or on the pipe.
"""

import compileall
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from statistics import median

from scripts.bench_pipe import Pipe, queries
from slcomp_bench.errors import BenchError
from slcomp_bench.reporting.tables import Cell, Table
from slcomp_bench.reporting.text import markdown
from slcomp_bench.results import Result
from slcomp_bench.running.campaign import plan, run_campaign, run_locally
from slcomp_bench.running.solvers import Slsolver
from slcomp_bench.speed import SYMBOLIC_HEAP_DIVISIONS
from slcomp_bench.suite import division_of, find_problems, suite_folders

ROOT = Path(__file__).resolve().parent.parent
QUERIES = 1000
LAUNCHER = """import sys
sys.path.insert(0, {!r})
from slsolver.cli import main
sys.exit(main())
"""


def unpack(revision: str, folder: Path) -> None:
    command = ["git", "-C", str(ROOT), "archive", "--end-of-options", revision, "slsolver"]
    archive = subprocess.run(command, capture_output=True)
    if archive.returncode:
        sys.exit(f"{revision}: {archive.stderr.decode(errors='replace').strip()}")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)


def command_for(tree: Path, launcher: Path) -> list[str]:
    compileall.compile_dir(tree / "slsolver", quiet=1)
    launcher.write_text(LAUNCHER.format(str(tree)), encoding="utf-8")
    return [sys.executable, str(launcher)]


def pipe_medians(commands: list[list[str]], are_new: bool) -> list[float]:
    with Pipe(commands[0]) as old, Pipe(commands[1]) as new:
        asked = queries(QUERIES, are_new)
        times = [(old.milliseconds(*query), new.milliseconds(*query)) for query in asked]
    return [median(column) for column in zip(*times, strict=True)]


def totals(pairs: list[tuple[Result, Result]]) -> dict[str, list[float]]:
    """CPU seconds of both, by division and in all, on the problems that the revision solves."""
    groups: dict[str, list[tuple[Result, Result]]] = {}
    solved = [pair for pair in pairs if pair[0].grade() == "solved"]
    for pair in solved:
        groups.setdefault(division_of(pair[0].problem), []).append(pair)
    groups["symbolic heaps, 2019"] = [
        pair for pair in solved if division_of(pair[0].problem) in SYMBOLIC_HEAP_DIVISIONS
    ]
    return {
        f"{title}: {len(group):,} processes (s)": [sum(it[k].cpu for it in group) for k in (0, 1)]
        for title, group in (groups | {"all": solved}).items()
        if group
    }


def main() -> int:
    parser = ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    add = parser.add_argument
    add("revision")
    add("--suite", type=Path, default=Path("benchmarks"))
    add("--division", action="append", default=[], help="only this division; repeatable")
    add("--every", type=int, default=1, metavar="N", help="only every N-th problem")
    add("--timeout", type=float, default=10, help="seconds for each problem")
    add("--jobs", type=int, default=1)
    options = parser.parse_args()
    if min(options.every, options.timeout, options.jobs) <= 0:
        parser.error("--every, --timeout and --jobs must be positive")
    try:
        problems = find_problems(suite_folders(options.suite, options.division), options.division)
    except BenchError as error:
        sys.exit(str(error))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        unpack(options.revision, folder)
        commands = [command_for(folder, folder / "old.py"), command_for(ROOT, folder / "new.py")]
        solvers = [
            Slsolver(name, [*command, *Slsolver.template[1:]])
            for name, command in zip(["old", "new"], commands, strict=True)
        ]
        jobs = plan(solvers, problems[:: options.every], options.timeout)
        results = run_campaign(jobs, lambda pending: run_locally(pending, options.jobs), None)
        pairs = list(zip(results[::2], results[1::2], strict=True))
        figures = totals(pairs) | {
            "a query on a pipe, median (ms)": pipe_medians(commands, are_new=False),
            "the same, when none repeats (ms)": pipe_medians(commands, are_new=True),
        }
    rows: list[list[Cell]] = [[title, old, new, new / old] for title, (old, new) in figures.items()]
    header = ["Measure", options.revision, "Working tree", "Ratio"]
    print(markdown([Table("Side by side", header, rows, "CPU time; wall time on the pipe.")]))
    misses = [f"slower: {title}" for title, (old, new) in list(figures.items())[-3:] if new > old]
    misses += [
        f"lost: {new.problem}: {new.grade()}"
        for old, new in pairs
        if old.grade() == "solved" != new.grade()
    ]
    print(*misses, sep="\n", end="\n" if misses else "")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
