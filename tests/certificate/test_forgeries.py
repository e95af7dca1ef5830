"""No certificate says `unsat` of a problem with a model, or `sat` of one with a proof.

A valid entailment gets one slip. If it is then false, the proof of the original is replayed on it
with every side condition granted, so that only those and the cycle condition can give it away.
"""

import json
import os
from contextlib import suppress
from copy import deepcopy
from functools import cache
from random import Random

import pytest

from slsolver.certificate.write import document_of
from slsolver.certificate.write_proof import ProofWriter
from slsolver.kernel.certificate.fields import BadCertificate
from slsolver.kernel.conclusions import Conclusion
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.pure.checker import Checker
from slsolver.kernel.pure.decider import Decider, Facts, Meter, Rejected
from slsolver.kernel.rules import premises_of
from slsolver.kernel.terms.assertions import nested_in
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.symbols import Term
from slsolver.kernel.verify import verify
from slsolver.runtime.engine import Engine
from slsolver.runtime.options import Options
from slsolver.syntax.infix import parse_entailment
from tests.support.documents import at, changed, paths

EDITS = int(os.environ.get("FORGERY_EDITS", "6"))  # of each certificate
DEFINITIONS = r"""
data node { node next; int key; };
pred ls(x, y) := x = y \/ (exists u. x->node{next: u} * ls(u, y));
pred lsn(x, y, n) := x = y & n = 0 \/ (exists u. x->node{next: u} * lsn(u, y, n - 1));
pred keys(x, y, S) := x = y & S = {}
    \/ (exists u, k, T. x->node{u, k} * keys(u, y, T) & S = T + {k});
"""
VALID = [
    "ls(x, y) * ls(y, z) |- ls(x, z)",
    "ls(x, y) * y->node{z, k} & z != x |- ls(x, z)",
    "lsn(x, y, m) * lsn(y, z, n) & k = m + n + 0 |- lsn(x, z, k)",
    "lsn(x, y, n) & n > 1 & m >= n |- ls(x, y) & m > 1",
    "x->node{y, j} * y->node{z, k} & j < k + 1 |- lsn(x, z, 2) & x != y & j <= k",
    "keys(x, y, A) * keys(y, z, B) & C = A + B |- keys(x, z, C)",
    "keys(x, y, A) * y->node{z, k} & C = A + {k} & j != k |- keys(x, z, C)",
    "x->node{y, k} * (ls(x, nil) -* ls(r, nil)) |- ls(y, nil) -* ls(r, nil)",
]


class Credulous(Decider, Facts):
    budget, locations = Meter(), None

    def context(self, formulas=()):
        return self

    def assume(self, formulas):
        return self

    def refuted(self):
        return True


def slips(term, problem):
    """The term with one constant replaced by another, or with one numeral off by one."""
    if term.op == "var" and term.value in problem.constants:
        others = [c for c in problem.constants if c.sort is term.sort and c is not term.value]
        yield from (Term("var", (), term.sort, other) for other in others)
    if term.op == "int":
        yield Term("int", (), term.sort, term.value + 1)
    for index, arg in enumerate(term.args):
        for slip in slips(arg, problem):
            args = (*term.args[:index], slip, *term.args[index + 1 :])
            yield Term(term.op, args, term.sort, term.value)


def replayed(proof, sequents):
    """The same steps from other roots. Where one does not fit, its premises stay as they were."""
    copies = {node: Node(node.sequent) for node in proof.nodes()}
    moved = dict(zip(proof.roots, sequents, strict=False))
    for node, copy in copies.items():
        copy.sequent, copy.step = moved.setdefault(node, node.sequent), node.step
        copy.premises = tuple(copies[premise] for premise in node.premises)
        lemma = moved.get(node.premises[0], node.premises[0].sequent) if node.premises else None
        with suppress(Rejected):
            if not nested_in(copy.sequent):
                goal = Conclusion(copy.sequent, proof.invariants, Credulous())
                needed = premises_of(goal, node.step, lemma)
                for premise, (sequent, _) in zip(node.premises, needed, strict=False):
                    moved.setdefault(premise, sequent)
    return Proof(tuple(copies[root] for root in proof.roots), proof.invariants)


@cache
def forgeries(entailment):
    """Problems, each with a certificate of the wrong verdict."""
    problem, engine = parse_entailment(entailment, DEFINITIONS), Engine(Options(steps=50_000))
    proof = engine.check(problem).proof
    genuine, found = document_of(problem, proof), []
    assert verdict(problem, genuine) == "unsat"
    is_nested = nested_in(proof.roots[0].sequent)
    for whole in slips(Term("and", problem.assertions, None), problem):
        neighbour = Problem(problem.heap, problem.constants, whole.args)
        if (model := engine.check(neighbour).model) is None:
            continue
        translate = engine.translator.as_assertion if is_nested else engine.translator.translate
        writer = ProofWriter(replayed(proof, translate(neighbour).sequents))
        found += [(neighbour, genuine), (neighbour, genuine | writer.tables(writer.rows))]
        found.append((problem, document_of(neighbour, model)))
    return [(problem, json.loads(json.dumps(document))) for problem, document in found]


def verdict(problem, document, new_decider=lambda locations: Checker("z3", locations)):
    with suppress(BadCertificate):
        return verify(problem, document, new_decider)


@pytest.mark.parametrize("entailment", VALID)
def test_the_certificate_of_a_neighbour_is_rejected(entailment):
    assert forgeries(entailment)
    assert not any(verdict(problem, document) for problem, document in forgeries(entailment))


def test_many_are_wrong_only_in_a_side_condition():
    forged = [pair for entailment in VALID for pair in forgeries(entailment)]
    granted = [verdict(*pair, lambda _: Credulous()) for pair in forged]
    assert granted.count("unsat") >= 15


@pytest.mark.parametrize("entailment", VALID)
def test_no_edit_mends_it(entailment):
    random = Random(entailment)
    for problem, document in forgeries(entailment):
        places = paths(document)
        for _ in range(EDITS):
            edited, path = deepcopy(document), random.choice(places)
            old = at(document, path)
            alike = [at(document, other) for other in places if other[0] == path[0]]
            values = [value for value in alike if type(value) is type(old) and value != old]
            changed(edited, path, random.choice([..., *values[:20]]))
            assert verdict(problem, edited) is None, (path, edited)
