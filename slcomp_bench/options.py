"""The options that choose problems, for every command that takes them."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from pathlib import Path

from slcomp_bench.suite import Problem, find_problems, suite_folders

SUITE = Path("benchmarks")
DEEPEST = 20_000  # a limit for recursion, by which terms are walked


def positive(kind: Callable[[str], float]) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not 0 < kind(text) < 1e9:
            raise ArgumentTypeError(f"{text} is not a positive number below 1e9")
        return kind(text)

    return number


def add_suite(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--suite", type=Path, default=SUITE, help="a clone of the benchmarks, or a folder of them")
    explanation = "only this division, or slrd_ind; repeatable"
    add("--division", action="append", default=[], help=explanation)


def add_problems(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="*", type=Path, help="files or folders, in place of --suite")
    explanation = "write Astral's built-in ls as an ordinary define-fun-rec"
    parser.add_argument("--define-builtins", action="store_true", help=explanation)
    add_suite(parser)


def chosen_problems(options: Namespace) -> list[Problem]:
    paths = options.paths or suite_folders(options.suite, options.division)
    problems = find_problems(paths, options.division)
    return [it.without_builtins() for it in problems] if options.define_builtins else problems
