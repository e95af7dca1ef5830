"""Short ways to write assertions, and proofs about them."""

from slsolver.kernel.check import check_proof
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.terms import assertions as a
from slsolver.kernel.terms.assertions import Nested
from slsolver.kernel.terms.heaps import Atom
from slsolver.pure.solver import PureSolver
from tests.support.notation import CELLS, LS

CELL = CELLS["->"]


def cell(at, to):
    return a.of_atom(Atom(CELL, (at, to)))


def ls(start, end):
    return a.of_atom(Atom(LS, (start, end)))


def both(*parts):
    return a.all_of(parts)


def either(*parts):
    return a.any_of(parts)


def sep(*parts):
    return a.sep(parts)


def about(assertion, kinds=(CELL,)):
    return Nested(assertion, kinds).sequent()


def check(root):
    check_proof(Proof((root,), {}), [root.sequent], PureSolver())


def justified(assertion, step, *premises, kinds=(CELL,)):
    node = Node(about(assertion, kinds))
    node.step, node.premises = step, premises
    return node
