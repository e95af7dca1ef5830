"""The theories, and which of them answers for a term."""

from __future__ import annotations

from slsolver.kernel.terms.expressions import Apply
from slsolver.pure.theories.arithmetic import Arithmetic
from slsolver.pure.theories.arrays import Arrays
from slsolver.pure.theories.bags import Bags
from slsolver.pure.theories.choices import Choices
from slsolver.pure.theories.datatypes import Datatypes
from slsolver.pure.theories.equality import Equality
from slsolver.pure.theories.functions import Functions
from slsolver.pure.theories.native import Native
from slsolver.pure.theories.quantifiers import Quantifiers
from slsolver.pure.theories.sequences import Sequences
from slsolver.pure.theories.sets import Sets
from slsolver.pure.theories.theory import Theory

THEORIES = (
    Equality(),
    Arithmetic(),
    Quantifiers(),
    Sets(),
    Bags(),
    Sequences(),
    Arrays(),
    Datatypes(),
    Functions(),
    Native(),
    Choices(),
)

OF_KIND = {kind: theory for theory in THEORIES for kind in theory.kinds}
_OF_OPERATOR = {op: theory for theory in THEORIES for op in theory.operators}
_UNINTERPRETED = Theory()


def of_operator(op: str) -> Theory:
    return _OF_OPERATOR.get(op, _UNINTERPRETED)


def of_term(term: Apply) -> Theory:
    """An equality belongs to the theory of its operands."""
    return OF_KIND[term.args[0].sort.kind] if term.op == "=" else of_operator(term.op)
