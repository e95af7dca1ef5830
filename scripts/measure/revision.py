"""Run the working tree beside a git revision: a process for each problem, one for all, and a pipe.

The two take turns, on the same Python and libraries. The working tree may lose no problem, and may
be no slower in total or on the pipe.
"""

import compileall
import subprocess
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path
from statistics import median

from scripts.measure.batch import batch_seconds
from scripts.measure.dialogue import Pipe, queries
from scripts.measure.problems import add_selection, run_each, selected
from scripts.measure.report import Report
from slcomp_bench.errors import BenchError
from slcomp_bench.results import Result
from slcomp_bench.running.solvers import Slsolver
from slcomp_bench.speed import by_division_and_in_all

ROOT = Path(__file__).resolve().parents[2]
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
        raise BenchError(f"{revision}: {archive.stderr.decode(errors='replace').strip()}")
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
    solved = {old.problem: (old.cpu, new.cpu) for old, new in pairs if old.grade() == "solved"}
    return {
        f"{title}: {len(names):,} processes (s)": [
            sum(solved[it][k] for it in names) for k in (0, 1)
        ]
        for title, names in by_division_and_in_all(solved).items()
    }


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("revision")
    add_selection(parser)


def measure(options: Namespace) -> Report:
    problems = selected(options)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        unpack(options.revision, folder)
        commands = [command_for(folder, folder / "old.py"), command_for(ROOT, folder / "new.py")]
        solvers = [
            Slsolver(name, [*command, *Slsolver.template[1:]])
            for name, command in zip(["old", "new"], commands, strict=True)
        ]
        results = run_each(solvers, problems, options)
        pairs = list(zip(results[::2], results[1::2], strict=True))
        solved = {old.problem for old, new in pairs if old.grade() == "solved" == new.grade()}
        batch = [problem for problem in problems if problem.name in solved]
        figures = totals(pairs) | {
            f"{len(batch):,} in one process (s)": [
                batch_seconds(batch, options.timeout, command) for command in commands
            ],
            "a query on a pipe, median (ms)": pipe_medians(commands, are_new=False),
            "the same, when none repeats (ms)": pipe_medians(commands, are_new=True),
        }
    header = ["Measure", options.revision, "Working tree", "Ratio"]
    report = Report("Side by side", header, "CPU time; wall time on the pipe.")
    for title, (old, new) in figures.items():
        report.add(title, old, new, new / old)
    for title, (old, new) in list(figures.items())[-4:]:  # not the single divisions
        report.at_most(1, new / old, f"{title}: the ratio")
    report.misses += [
        f"lost: {new.problem}: {new.grade()}"
        for old, new in pairs
        if old.grade() == "solved" != new.grade()
    ]
    return report
