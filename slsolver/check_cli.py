"""The `slsolver-check` command: verify a certificate against its problem, with no search."""

from __future__ import annotations

import argparse
import os
import signal
import sys

from slsolver.commands.checking import Source, check
from slsolver.commands.flags import positive_number
from slsolver.pure.backend import BackendMissing, require
from slsolver.runtime.options import BACKENDS, PURE_MODES, Options
from slsolver.runtime.outcome import MEMOUT, TIMEOUT
from slsolver.runtime.worker import Stopped, Worker
from slsolver.syntax.errors import InputError
from slsolver.syntax.script import DIALECTS
from slsolver.syntax.source import read_text

_LACKING = {TIMEOUT: "out of time", MEMOUT: "out of memory"}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="slsolver-check",
        description="Verify what `slsolver FILE --certificate OUT` wrote. Exits with 0 if the "
        "certificate establishes its verdict, and with 1, naming the fault, if not.",
    )
    add = parser.add_argument
    add("file", nargs="?", metavar="FILE", help="the problem, in SMT-LIB or as a .sb file")
    add("certificate", metavar="OUT", help="its certificate")
    add("-e", "--entailment", metavar="TEXT", help="the problem, as it was given to slsolver -e")
    add("--dialect", choices=DIALECTS, help="as it was given to slsolver")
    add("--backend", choices=BACKENDS, default="z3", help="the solver behind pySMT")
    add(
        "--pure",
        choices=PURE_MODES,
        default="backend",
        help="who decides pure queries; the default shares no decision procedure with the search",
    )
    add("--timeout", type=positive_number, metavar="SECONDS", help="give up after this")
    return parser


def _check(arguments: argparse.Namespace) -> tuple[bool, str]:
    """The files are read here, since one may be a stream that only this process has."""
    file, name = arguments.file, arguments.certificate
    options = Options(timeout=arguments.timeout, backend=arguments.backend, pure=arguments.pure)
    try:
        require(options.backend)
        text = "" if file is None else read_text(file)
        source = Source(file or "", text, arguments.entailment, arguments.dialect)
        request = (source, name, read_text(name), options)
        return Worker(may_fork=True).call(check, *request, seconds=options.timeout)
    except (InputError, BackendMissing) as error:
        return False, str(error)
    except (Stopped, MemoryError) as error:
        reason = error.reason if isinstance(error, Stopped) else MEMOUT
        return False, f"{name}: not verified: {_LACKING.get(reason, reason)}"


def _announce(verdict: str) -> None:
    """The exit status is the result, so it stands even if nobody can read this."""
    try:
        print(f"verified: {verdict}", flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or the last flush fails too


def main(argv: list[str] | None = None) -> int:
    parser = _parser()
    arguments = parser.parse_intermixed_args(argv)
    if arguments.file is None and arguments.entailment is None:
        parser.error("give both FILE and OUT, or -e TEXT and OUT")
    try:
        is_verified, text = _check(arguments)
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    if is_verified:
        _announce(text)
        return 0
    print(f"slsolver-check: {text}", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main())
