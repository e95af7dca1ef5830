"""What the benchmarks that solve many problems in their own process have in common."""

import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from random import Random
from typing import TypeVar

from tqdm import tqdm

import slsolver
from slcomp_bench.errors import BenchError
from slcomp_bench.suite import Problem, find_problems

T = TypeVar("T")

_DEEPEST = 20_000  # the harness walks terms by recursion


def parser_for(description: str | None) -> ArgumentParser:
    parser = ArgumentParser(description=(description or "").partition("\n")[0])
    add = parser.add_argument
    add("paths", nargs="+", type=Path, help="problems, or folders of them")
    add("--sample", type=int, metavar="N", help="take only so many, at random")
    add("--seed", type=int, default=0)
    add("--timeout", type=float, default=10, help="seconds for each problem")
    add("--steps", type=int, help="a budget for each, which is the same on a busy machine")
    add("--jobs", type=int, default=1)
    return parser


def for_each_problem(work: Callable[[Namespace, Problem], T], options: Namespace) -> Iterator[T]:
    if min(options.jobs, options.timeout, *filter(None, [options.sample, options.steps])) <= 0:
        sys.exit("--sample, --timeout, --steps and --jobs must be positive")
    try:
        problems = [it.without_builtins() for it in find_problems(options.paths)]
    except BenchError as error:
        sys.exit(str(error))
    if options.sample:
        problems = Random(options.seed).sample(problems, min(options.sample, len(problems)))
    with ProcessPoolExecutor(options.jobs, None, sys.setrecursionlimit, (_DEEPEST,)) as pool:
        done = pool.map(partial(work, options), problems)
        yield from tqdm(done, total=len(problems), unit="problem", disable=None, leave=False)


def solve(
    problem: Problem, timeout: float, steps: int | None, lemmas: bool = True, mutual: bool = True
) -> tuple[str, int]:
    """The certified verdict, or the reason that there is none; and the steps taken."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            parsed = slsolver.read(problem.save(Path(folder)))
        except slsolver.InputError as error:
            return f"unreadable: {error.cause}", 0
    with slsolver.Solver(
        timeout=timeout, steps=steps, certified=True, lemmas=lemmas, mutual=mutual
    ) as solver:
        result = solver.check(parsed)
    verdict = result.reason if result.verdict == "unknown" else result.verdict
    return verdict, int(result.statistics.get("steps", 0))
