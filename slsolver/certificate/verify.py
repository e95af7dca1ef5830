"""Verifying a certificate against a problem. Nothing here imports the search."""

from __future__ import annotations

import json
from functools import partial
from typing import TYPE_CHECKING

from slsolver.certificate.format import FORMAT, VERSIONS, fingerprint
from slsolver.certificate.read_proof import read_proof
from slsolver.certificate.shape import shape
from slsolver.kernel.certificate.fields import BadCertificate, Damaged, Json, member
from slsolver.kernel.certificate.model import read_model
from slsolver.kernel.check import check_proof
from slsolver.kernel.evaluate import satisfies
from slsolver.kernel.proof import Proof
from slsolver.kernel.rules import Rejected
from slsolver.kernel.termination import always_terminates
from slsolver.kernel.terms.assertions import nested_in
from slsolver.kernel.terms.heaps import Sequent
from slsolver.kernel.terms.model import HeapModel
from slsolver.kernel.terms.problem import Problem
from slsolver.pure.solver import PureSolver
from slsolver.translate import connectives
from slsolver.translate.errors import OutsideFragment
from slsolver.translate.problem import Translator
from slsolver.translate.recursion import never

if TYPE_CHECKING:
    from slsolver.translate.recursion import Terminates

_TOO_DEEP = "the certificate is nested too deeply"
_GAVE_UP = "; the back end gave up on a query, so try another --backend, or --pure builtin"


def verify(problem: Problem, text: str, solver: PureSolver) -> str:
    """The verdict that the certificate establishes. Raises `BadCertificate`."""
    return verify_document(problem, opened(text), solver)


def verify_document(problem: Problem, document: Json, solver: PureSolver) -> str:
    try:
        if member(document, "problem") != fingerprint(problem):
            raise BadCertificate("the certificate is for another problem")
        verdict = member(document, "verdict")
        if verdict == "sat":
            _verify_model(problem, read_model(document, problem), solver)
        elif verdict == "unsat":
            _verify_proof(problem, read_proof(document), solver)
        else:
            raise Damaged("the verdict sat or unsat", verdict)
    except RecursionError:
        raise BadCertificate(_TOO_DEEP) from None
    return str(verdict)


def opened(text: str) -> Json:
    try:
        document = json.loads(text)
    except ValueError as error:
        raise BadCertificate(f"this is not JSON: {error}") from None
    except RecursionError:
        raise BadCertificate(_TOO_DEEP) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise BadCertificate(f'this is not a certificate: its "format" is not "{FORMAT}"')
    if member(document, "version") not in VERSIONS:
        raise Damaged("version 1 or 2 of the format", document["version"])
    return document


def _verify_model(problem: Problem, model: HeapModel, solver: PureSolver) -> None:
    truth = satisfies(problem, model, solver, solver.budget)
    if truth is None:
        raise BadCertificate("the evaluator cannot tell whether the model satisfies the assertions")
    if truth:
        return
    for number, assertion in enumerate(problem.assertions, 1):
        alone = Problem(problem.heap, problem.constants, (assertion,))
        if satisfies(alone, model, solver, solver.budget) is False:
            line = f" (line {assertion.position[0]})" if assertion.position else ""
            raise BadCertificate(f"assertion {number}{line} is false in the model")
    raise BadCertificate("the assertions are false in the model")


def _verify_proof(problem: Problem, proof: Proof, solver: PureSolver) -> None:
    roots = [root.sequent for root in proof.roots]
    # The solver may have missed that a function terminates, and left out its equation.
    checks: list[Terminates] = [partial(always_terminates, solver=solver), never]
    if all(shape(roots) != shape(_sequents(problem, roots, check)) for check in checks):
        raise BadCertificate("the proof is of other sequents or definitions than the problem's")
    try:
        check_proof(proof, roots, solver)
    except Rejected as error:
        raise BadCertificate(f"{error}{_GAVE_UP if solver.backend_gave_up else ''}") from None


def _sequents(problem: Problem, like: list[Sequent], terminates: Terminates) -> tuple[Sequent, ...]:
    try:
        if any(map(nested_in, like)):
            return connectives.translate(problem, terminates).sequents
        return Translator(terminates).translate(problem).sequents
    except OutsideFragment as error:
        raise BadCertificate(f"the problem has no sequents to prove: {error}") from None
