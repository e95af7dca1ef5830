"""Whether a certificate establishes its verdict about a problem."""

from __future__ import annotations

import json
from collections.abc import Callable, Container

from slsolver.kernel.certificate.fields import BadCertificate, Damaged, Json, member
from slsolver.kernel.certificate.model import read_model
from slsolver.kernel.certificate.proof import ProofTables
from slsolver.kernel.certificate.tables import read_refutations
from slsolver.kernel.check import check_proof
from slsolver.kernel.evaluate import satisfies
from slsolver.kernel.evaluator.values import is_well_formed
from slsolver.kernel.proof import Proof
from slsolver.kernel.pure.decider import Decider, Rejected
from slsolver.kernel.terms.assertions import nested_in
from slsolver.kernel.terms.heaps import Sequent
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.silhouette import Silhouette
from slsolver.kernel.terms.symbols import Sort
from slsolver.kernel.translation.connectives import AssertionTranslator
from slsolver.kernel.translation.heaps import HeapTranslator
from slsolver.kernel.translation.vocabulary import OutsideFragment, Vocabulary

FORMAT, VERSION = "slsolver-certificate", 3

NewDecider = Callable[[Container[Sort] | None], Decider]  # for these location sorts


def opened(text: str) -> Json:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise BadCertificate(f"this is not JSON: {error}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise BadCertificate(f'this is not a certificate: its "format" is not "{FORMAT}"')
    return document


def verify(problem: Problem, document: Json, new_decider: NewDecider) -> str:
    """The verdict that the certificate establishes. Raises `BadCertificate`."""
    try:
        if member(document, "version") != VERSION:
            raise Damaged(f"version {VERSION} of the format", document["version"])
        if (verdict := member(document, "verdict")) not in ("sat", "unsat"):
            raise Damaged("the verdict sat or unsat", verdict)
        locations = None if verdict == "sat" else problem.heap
        refutations = read_refutations(document)
        solver = new_decider(locations).knowing(refutations)
        if verdict == "sat":
            _verify_model(problem, document, solver)
        else:
            proof = ProofTables(document).proof
            roots = [root.sequent for root in proof.roots]
            check_proof(
                proof, roots, new_decider(locations_in(proof, problem, solver)).knowing(refutations)
            )
    except Rejected as error:
        raise BadCertificate(error) from None
    except RecursionError:
        raise BadCertificate("the certificate or the problem is nested too deeply") from None
    return str(verdict)


def _verify_model(problem: Problem, document: Json, solver: Decider) -> None:
    model, hints = read_model(document, problem)
    truth = satisfies(problem, model, solver, solver.budget, hints)
    if truth is None:
        raise BadCertificate("the evaluator cannot tell whether the model satisfies the assertions")
    if truth:
        return
    if not is_well_formed(problem, model):
        raise BadCertificate("a value or a function's body is not of its sort")
    for number, assertion in enumerate(problem.assertions, 1):
        alone = Problem(problem.heap, problem.constants, (assertion,))
        if satisfies(alone, model, solver, solver.budget) is False:
            line = f" (line {assertion.position[0]})" if assertion.position else ""
            raise BadCertificate(f"assertion {number}{line} is false in the model")
    raise BadCertificate("the assertions are false in the model")


def locations_in(proof: Proof, problem: Problem, solver: Decider) -> set[Sort]:
    """The proof's names for the location sorts, if its roots are the problem's up to renaming."""
    roots = [root.sequent for root in proof.roots]
    theirs = _silhouette(roots)
    ways = [(HeapTranslator, True), (HeapTranslator, False)]
    for translator, pure_predicates in (
        [(AssertionTranslator, False)] if _is_nested(roots) else ways
    ):
        try:
            ours = _silhouette(
                translator(Vocabulary(problem.heap, solver, pure_predicates)).sequents(problem)
            )
        except OutsideFragment:
            continue
        if ours.rows == theirs.rows:
            pairs = zip(ours.named, theirs.named, strict=True)
            return {sort for own, sort in pairs if own in problem.heap and isinstance(sort, Sort)}
    raise BadCertificate("the proof is of other sequents or definitions than the problem's")


def _is_nested(roots: list[Sequent]) -> bool:
    return any(map(nested_in, roots))


def _silhouette(sequents: list[Sequent]) -> Silhouette:
    return Silhouette(*[nested_in(sequent) or sequent for sequent in sequents])
