"""The `slsolver-check` command: verify a certificate against its problem, with no search."""

from __future__ import annotations

import argparse
import signal
import sys
from time import monotonic

from slsolver.certificate.format import BadCertificate
from slsolver.certificate.verify import verify
from slsolver.guard import run_deep
from slsolver.logic.budget import Budget, OutOfTime
from slsolver.options import BACKENDS
from slsolver.pure.backend import BackendMissing, require
from slsolver.pure.solver import PureSolver
from slsolver.syntax.errors import InputError
from slsolver.syntax.files import load
from slsolver.syntax.source import read_text


def _seconds(text: str) -> float:
    if not float(text) > 0:
        raise ValueError(text)
    return float(text)


_seconds.__name__ = "positive number"  # argparse quotes it in its complaint


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="slsolver-check",
        description="Verify what `slsolver FILE --certificate OUT` wrote. Exits with 0 if the "
        "certificate establishes its verdict, and with 1, naming the fault, if not.",
    )
    parser.add_argument("file", metavar="FILE", help="the problem, in SMT-LIB or as a .sb file")
    parser.add_argument("certificate", metavar="OUT", help="its certificate")
    parser.add_argument("--backend", choices=BACKENDS, default="z3", help="for hard pure queries")
    parser.add_argument("--timeout", type=_seconds, metavar="SECONDS", help="give up after this")
    return parser


def check(arguments: argparse.Namespace) -> str:
    require(arguments.backend)
    solver = PureSolver(arguments.backend)
    if arguments.timeout is not None:
        solver.budget = Budget(deadline=monotonic() + arguments.timeout)
    return verify(load(arguments.file), read_text(arguments.certificate), solver)


def main(argv: list[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    sys.set_int_max_str_digits(0)  # a model's numbers can be longer than any numeral of the input
    try:
        verdict = run_deep(lambda: check(arguments), arguments.timeout)
    except BadCertificate as error:
        fault = f"{arguments.certificate}: rejected: {error}"
    except (InputError, BackendMissing) as error:
        fault = str(error)
    except (OutOfTime, MemoryError) as error:
        lacking = "time" if isinstance(error, OutOfTime) else "memory"
        fault = f"{arguments.certificate}: not verified: out of {lacking}"
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    else:
        print(f"verified: {verdict}")
        return 0
    print(f"slsolver-check: {fault}", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main())
