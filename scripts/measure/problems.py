"""Choosing problems, and solving them with a process for each."""

import re
import subprocess
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from random import Random
from typing import TypeVar

from tqdm import tqdm

from slcomp_bench.options import DEEPEST, add_problems, chosen_problems, positive
from slcomp_bench.results import Result
from slcomp_bench.running.campaign import plan, run_campaign, run_locally
from slcomp_bench.running.solvers import Solver
from slcomp_bench.smtlib.dialects import to_2018
from slcomp_bench.smtlib.sexpr import Script, parse
from slcomp_bench.suite import Problem

T = TypeVar("T")

SLSOLVER = [sys.executable, "-m", "slsolver"]


def add_timeout(parser: ArgumentParser, seconds: float = 10) -> None:
    parser.add_argument("--timeout", type=positive(float), default=seconds, help="seconds for each")


def add_selection(parser: ArgumentParser) -> None:
    add_problems(parser)
    add_timeout(parser)
    add = parser.add_argument
    add("--sample", type=positive(int), metavar="N", help="take only so many, at random")
    add("--seed", type=int, default=0)
    add("--jobs", type=positive(int), default=1, help="problems at a time")


def add_search(parser: ArgumentParser, keep: str = "") -> None:
    """For the measurements that use `solve`. Those that change problems keep the failures."""
    add_selection(parser)
    explanation = "a budget for each, which is the same on a busy machine"
    parser.add_argument("--steps", type=positive(int), help=explanation)
    if keep:
        parser.add_argument("--keep", type=Path, default=Path(keep), help="the folder for failures")


def selected(options: Namespace) -> list[Problem]:
    problems = chosen_problems(options)
    if options.sample:
        return Random(options.seed).sample(problems, min(options.sample, len(problems)))
    return problems


def run_each(
    solvers: Sequence[Solver], problems: Sequence[Problem], options: Namespace
) -> list[Result]:
    jobs = plan(solvers, problems, options.timeout)
    return run_campaign(jobs, partial(run_locally, parallel=options.jobs), None)


def for_each_problem(work: Callable[[Namespace, Problem], T], options: Namespace) -> Iterator[T]:
    problems = [problem.without_builtins() for problem in selected(options)]
    with ProcessPoolExecutor(options.jobs, None, sys.setrecursionlimit, (DEEPEST,)) as pool:
        done = pool.map(partial(work, options), problems)
        yield from tqdm(done, total=len(problems), unit="problem", disable=None, leave=False)


def solve(problem: Problem, timeout: float, steps: int | None, *flags: str) -> tuple[str, int]:
    """The last verdict, or else the error; and the steps taken."""
    limits = ["--timeout", f"{timeout:g}", *(["--steps", str(steps)] if steps else [])]
    done = _run(problem, "--statistics", *limits, *flags)
    reply = done.stdout.strip().rpartition("\n")[2]
    counts = re.findall(r":steps (\d+)", done.stderr)
    return reply, int(counts[-1]) if counts else 0


def _run(problem: Problem, *flags: str) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        command = [*SLSOLVER, *flags, str(problem.save(Path(folder)))]
        return subprocess.run(command, capture_output=True, encoding="utf-8")


def standard_form(problem: Problem) -> Script:
    """In the dialect of 2018."""
    if problem.name.endswith(".smt2"):
        with problem.script() as script:
            return to_2018(script)
    return to_2018(parse(_run(problem, "--convert").stdout))
