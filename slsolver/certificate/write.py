"""An outcome as the text of a certificate, with the instances of axioms that a checker needs."""

from __future__ import annotations

import json

from slsolver.certificate.fingerprint import fingerprint
from slsolver.certificate.tables import refutation_tables
from slsolver.certificate.write_model import model_tables
from slsolver.certificate.write_proof import ProofWriter
from slsolver.kernel.certificate.fields import Json
from slsolver.kernel.check import check_proof
from slsolver.kernel.proof import Proof
from slsolver.kernel.terms.model import HeapModel
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.verify import FORMAT, VERSION, locations_in
from slsolver.pure.justification import Justifier
from slsolver.pure.solver import PureSolver
from slsolver.runtime.outcome import Outcome


def dumps(problem: Problem, outcome: Outcome) -> str:
    """Raises `ValueError` if the outcome has neither a proof nor a model."""
    if (evidence := outcome.model or outcome.proof) is None:
        raise ValueError(f"this {outcome.verdict} has no proof or model")
    encode = json.JSONEncoder(separators=(",", ":")).encode
    lines = []
    for key, value in document_of(problem, evidence).items():
        if isinstance(value, list):  # a row to a line
            lines.append(f'"{key}": [' + ",".join(f"\n  {encode(row)}" for row in value) + "]")
        else:
            lines.append(f'"{key}": {encode(value)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def document_of(problem: Problem, evidence: Proof | HeapModel) -> Json:
    """The kernel checks the evidence once more, and each of its pure questions is justified."""
    if isinstance(evidence, Proof):
        justifier = Justifier(PureSolver(locations=problem.heap))
        verdict, tables = "unsat", _proof_tables(problem, evidence, justifier)
    else:
        justifier = Justifier(solver := PureSolver())
        with solver.thoroughly():
            verdict, tables = "sat", model_tables(problem, evidence, justifier)
    head = {"format": FORMAT, "version": VERSION, "problem": fingerprint(problem)}
    document = {**head, "verdict": verdict, **tables}
    if justifier.refutations:
        document["refutations"] = refutation_tables(justifier.refutations)
    return document


def _proof_tables(problem: Problem, found: Proof, for_translation: Justifier) -> Json:
    proof = Proof(found.roots, found.invariants)
    proof.instances.update({node: [] for node in proof.nodes()})
    proof.instances.update({predicate: [] for predicate in proof.invariants})
    solver = PureSolver(locations=locations_in(proof, problem, for_translation))
    justifier = Justifier(solver)
    justifier.refutations = for_translation.refutations
    with solver.thoroughly():
        check_proof(proof, [root.sequent for root in proof.roots], justifier)
    writer = ProofWriter(proof)
    return writer.tables(writer.rows)
