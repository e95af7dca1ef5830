"""A certificate of version 1 or 2 as one of version 3. Not trusted: the kernel checks the result.

The old versions name no instances of axioms, so those are found now. Their proofs start from the
translation of their own day. In the few cases where today's differs, the prover starts from that.
"""

from __future__ import annotations

from slsolver.certificate.write import document_of
from slsolver.kernel.certificate.fields import BadCertificate, Json, items, member, typed
from slsolver.kernel.certificate.model import read_model
from slsolver.kernel.certificate.proof import ProofTables
from slsolver.kernel.check import check_proof
from slsolver.kernel.proof import Proof
from slsolver.kernel.pure.decider import Rejected
from slsolver.kernel.terms.problem import Problem
from slsolver.pure.solver import PureSolver
from slsolver.runtime.engine import Engine
from slsolver.runtime.options import Options

STEPS = 1_000_000  # for a new proof

_ONCE_OPTIONAL = ("functions", "expressions", "kinds", "assertions")


def upgraded(problem: Problem, document: Json) -> Json:
    """Raises `BadCertificate`."""
    try:
        if member(document, "verdict") == "sat":
            return document_of(problem, read_model(document, problem)[0])
        proof = _old_proof(document)
        try:
            return document_of(problem, proof)
        except BadCertificate:
            check_proof(proof, [root.sequent for root in proof.roots], PureSolver())
            if (new := _new_proof(problem)) is None:
                raise
            return document_of(problem, new)
    except Rejected as error:
        raise BadCertificate(error) from None


def _old_proof(document: Json) -> Proof:
    steps = [
        {**step, "rule": "ApplyWand"} if typed(step, dict).get("rule") == "Apply" else step
        for step in items(member(document, "steps"))
    ]
    return ProofTables({key: [] for key in _ONCE_OPTIONAL} | document | {"steps": steps}).proof


def _new_proof(problem: Problem) -> Proof | None:
    return Engine(Options(steps=STEPS)).check(problem).proof
