"""The command line of `slcomp-bench`. Exit 1 is a finding about a solver, and 2 an error."""

import io
import os
import signal
import sys
from argparse import ArgumentParser
from collections.abc import Callable, Sequence
from pathlib import Path

from slcomp_bench import commands, fetch, paper
from slcomp_bench.errors import BenchError
from slcomp_bench.options import DEEPEST, SUITE, add_problems, add_suite, positive


def _add_labels(parser: ArgumentParser) -> None:
    explanation = "grade by the official labels, not the corrected ones"
    parser.add_argument(
        "--official-labels", dest="corrected", action="store_false", help=explanation
    )


def _add_running(parser: ArgumentParser, timeout: float = 30) -> None:
    add_problems(parser)
    add = parser.add_argument
    add(
        "--solver",
        action="append",
        default=[],
        help="slsolver (the default), cyclist, spen or cvc5, perhaps with flags, "
        "or 'NAME=PROGRAM {file} {timeout}'; repeatable",
    )
    _add_limits(parser, timeout)


def _add_limits(parser: ArgumentParser, timeout: float) -> None:
    add = parser.add_argument
    add("--timeout", type=positive(float), default=timeout, help="seconds for each problem")
    add("--jobs", "-j", type=positive(int), default=1, help="problems at a time")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    _add_latex(parser)


def _add_latex(parser: ArgumentParser) -> None:
    parser.add_argument("--latex", action="store_true", help="print tables as LaTeX")


def _add_record(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--results", type=Path, metavar="FILE", help="append to this file, and resume from it")
    add("--list", action="store_true", help="name every unsolved problem")


def _add_measuring(parser: ArgumentParser) -> None:
    _add_running(parser)
    _add_labels(parser)
    parser.add_argument("--peers", action="store_true", help="also run every installed peer")
    parser.add_argument("--scramble", type=int, metavar="SEED", help="run on scrambled copies")


def _add_sources(parser: ArgumentParser) -> None:
    parser.add_argument("results", nargs="*", type=Path, help="results files of `run`")
    parser.add_argument("--published", action="store_true", help="add the suite's StarExec results")
    add_suite(parser)
    _add_labels(parser)


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="slcomp-bench", description="Run and compare SL-COMP solvers.")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(action: Callable[..., int]) -> ArgumentParser:
        summary = action.__doc__
        subparser = subparsers.add_parser(action.__name__, help=summary, description=summary)
        subparser.set_defaults(action=action)
        return subparser

    add = command(commands.fetch).add_argument
    add("--suite", type=Path, default=SUITE, help="the folder for the clones")
    add("--host", default=fetch.HOST, help="the URL of a mirror that holds OWNER/REPOSITORY")

    _add_measuring(run := command(commands.run))
    _add_record(run)
    add = run.add_argument
    add("--certificates", type=Path, metavar="FOLDER", help="keep each with its problem here")
    add("--baseline", type=Path, metavar="FILE", help="fail if a problem named here is unsolved")
    explanation = "a shorter limit for the problems that the baseline does not name"
    add("--open-timeout", type=positive(float), metavar="SECONDS", help=explanation)
    add("--write-baseline", type=Path, metavar="FILE", help="record the solved problems here")

    _add_measuring(command(commands.speed))
    _add_sources(compare := command(commands.compare))
    _add_latex(compare)

    add_suite(experiments := command(commands.paper))
    _add_limits(experiments, paper.SECONDS)
    _add_labels(experiments)
    _add_record(experiments)

    _add_sources(report := command(commands.report))
    explanation = "a file ending in .html, .md, .tex, .csv or .svg; repeatable"
    report.add_argument(
        "--output", "-o", type=Path, action="append", required=True, help=explanation
    )

    _add_running(mutate := command(commands.mutate), timeout=5)
    add = mutate.add_argument
    add("--count", type=positive(int), default=2000, help="how many mutants")
    add("--seed", type=int, default=0)
    add("--keep", type=Path, metavar="FOLDER", help="save the undecided and the failing ones here")

    add_problems(scramble := command(commands.scramble))
    scramble.add_argument("--seed", type=int, default=0)
    scramble.add_argument(
        "--output", "-o", type=Path, required=True, help="the folder for the copies"
    )
    return parser


class _Terminated(BaseException):
    """SIGTERM unwinds as Ctrl-C does, which ends the solvers and removes their folders."""


def _terminate(number: int, frame: object) -> None:
    raise _Terminated


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    sys.setrecursionlimit(max(sys.getrecursionlimit(), DEEPEST))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # the locale may lack a name's letters
    previous_handler = signal.signal(signal.SIGTERM, _terminate)
    try:
        return int(options.action(options))
    except BrokenPipeError:
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, sys.stdout.fileno())  # or the last flush fails too
        return 2
    except (BenchError, OSError) as error:
        print(f"slcomp-bench: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("slcomp-bench: interrupted", file=sys.stderr)
        return 128 + signal.SIGINT
    except _Terminated:
        print("slcomp-bench: terminated", file=sys.stderr)
        return 128 + signal.SIGTERM
    finally:
        signal.signal(signal.SIGTERM, previous_handler)
