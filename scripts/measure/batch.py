"""Solve problems in one process, and set its time beside Cyclist's, which takes one for each.

slsolver must solve them all and be the quicker, also on those that Cyclist solves within 0.1 s.
"""

import re
import tempfile
from argparse import Namespace
from pathlib import Path

from scripts.measure.problems import SLSOLVER, add_selection, run_each, selected
from scripts.measure.report import Report
from slcomp_bench.errors import BenchError
from slcomp_bench.running import process
from slcomp_bench.running.solvers import solver_from
from slcomp_bench.suite import Problem, expected

QUICK = 0.1  # seconds
REPEATS = 3

add_options = add_selection


def batch_seconds(problems: list[Problem], timeout: float, solver: list[str] = SLSOLVER) -> float:
    """The CPU time of `slsolver A B C ...`: the best of a few runs."""
    with tempfile.TemporaryDirectory() as scratch:
        files = [str(problem.save(Path(scratch))) for problem in problems]
        command = [*solver, "--timeout", f"{timeout:g}", *files]
        runs = [process.run(command, Path(scratch), timeout * len(files)) for _ in range(REPEATS)]
    labels = [expected(problem.name, problem.official) for problem in problems]
    for run in runs:
        if re.findall(r"\b(sat|unsat|unknown)$", run.stdout, re.MULTILINE) != labels:
            raise BenchError(f"slsolver does not solve them all:\n{run.stdout}{run.stderr}")
    return min(run.cpu for run in runs)


def measure(options: Namespace) -> Report:
    problems = selected(options)
    results = run_each([solver_from("cyclist")], problems, options)
    solved = {it.problem: it.cpu for it in results if it.grade() == "solved"}
    cyclist = {it.name: solved.get(it.name, options.timeout) for it in problems}
    groups = {
        "All; an unsolved one at the limit": problems,
        "Solved by Cyclist": [it for it in problems if it.name in solved],
        f"Solved by Cyclist within {QUICK} s": [it for it in problems if cyclist[it.name] <= QUICK],
    }
    report = Report("CPU time", ["Problems", "Count", "slsolver, one process (s)", "Cyclist (s)"])
    for title, group in groups.items():
        if group:
            ours = batch_seconds(group, options.timeout)
            theirs = sum(cyclist[it.name] for it in group)
            report.add(title, len(group), ours, theirs)
            report.at_most(theirs, ours, f"{title}: slsolver's time")
    return report
