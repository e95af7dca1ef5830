"""Verifying a certificate of any version. Only the kernel's part in that is trusted."""

from __future__ import annotations

from collections.abc import Container

from slsolver.certificate.fingerprint import fingerprint
from slsolver.kernel import verify as kernel
from slsolver.kernel.certificate.fields import BadCertificate, Damaged, Json, member
from slsolver.kernel.pure.checker import Checker
from slsolver.kernel.pure.decider import Decider
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.symbols import Sort
from slsolver.runtime.options import Options

_GAVE_UP = "; the back end gave up on a query, so try another --backend, or --pure builtin"


def verify(problem: Problem, text: str, options: Options) -> str:
    """The verdict that the certificate establishes. Raises `BadCertificate`."""
    return verify_document(problem, kernel.opened(text), options)


def verify_document(
    problem: Problem, document: Json, options: Options, reread: Problem | None = None
) -> str:
    """`reread` is the same problem as the kernel's own reader has it, if that can read it."""
    require_version(document)
    if member(document, "problem") != fingerprint(problem):
        raise BadCertificate("the certificate is for another problem")
    if document["version"] != kernel.VERSION and member(document, "verdict") in ("sat", "unsat"):
        from slsolver.certificate.upgrade import upgraded

        document = upgraded(problem, document)
    checkers: list[Checker] = []

    def new_decider(locations: Container[Sort] | None) -> Decider:
        if options.pure == "builtin":
            from slsolver.pure.solver import PureSolver

            solver = PureSolver(options.backend, options.pure, locations)
            solver.is_thorough = True
            return solver
        checkers.append(Checker(options.backend, locations))
        return checkers[-1]

    try:
        return kernel.verify(reread or problem, document, new_decider)
    except BadCertificate as error:
        if any(checker.gave_up for checker in checkers):
            raise BadCertificate(f"{error}{_GAVE_UP}") from None
        raise


def require_version(document: Json) -> None:
    if member(document, "version") not in range(1, kernel.VERSION + 1):
        raise Damaged(f"version 1, 2 or {kernel.VERSION} of the format", document["version"])
