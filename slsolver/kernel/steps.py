"""The steps of a proof. `rules.py` says what they mean.

Atoms, formulas and cases are named by their position, from 0. Certificates take their layout from
the annotations.
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import Formula, Renaming
from slsolver.kernel.terms.symbols import Var

Indices = tuple[int, ...]
Variables = tuple[Var, ...]
Formulas = tuple[Formula, ...]


TYPE_CHECKING = False
if TYPE_CHECKING:
    from dataclasses import dataclass as dataclass
else:  # that module takes longer to load than most problems take to solve

    def dataclass(kind):
        def __init__(self, *values, **named):
            vars(self).update(zip(kind.__annotations__, values, strict=False), **named)
            if vars(self).keys() != kind.__annotations__.keys():
                raise TypeError(f"{kind.__name__} takes {', '.join(kind.__annotations__)}")

        kind.__init__ = __init__
        return kind


class Step:
    pass


class Axiom(Step):
    pass


@dataclass
class Case(Step):
    formula: Formula


@dataclass
class Choose(Step):
    disjunct: int


@dataclass
class Weaken(Step):
    renaming: Renaming
    pure: Formulas


@dataclass
class Witness(Step):
    renaming: Renaming
    pure: Formulas
    bound: Variables


@dataclass
class Induct(Step):
    """`fresh` has the new variables of each case."""

    atom: int
    fresh: tuple[Variables, ...]


@dataclass
class Unfold(Step):
    atom: int
    case: int
    fresh: Variables


@dataclass
class Frame(Step):
    """`left[i]` goes with `right[i]`. `shrinks` claims that they hold at least one cell."""

    left: Indices
    right: Indices
    pure: Formulas
    shrinks: bool


@dataclass
class Part:
    """One premise of `Separate`: its atoms, its share of the right pure part, its assumptions."""

    left: Indices
    right: Indices
    obligations: Indices
    pure: Formulas
    shrinks: bool


@dataclass
class Separate(Step):
    parts: tuple[Part, ...]


@dataclass
class Hypothesis(Step):
    """The first premise is the hypothesis. `fresh` has the new variables of each disjunct."""

    renaming: Renaming
    atoms: Indices
    fresh: tuple[Variables, ...]
    shrinks: bool


@dataclass
class Rewrite(Step):
    """The first premise is a lemma from one atom to one atom."""

    renaming: Renaming
    atom: int


@dataclass
class ValueInduction(Step):
    """`law` is a `forall`, proved by induction on its variable at this position."""

    law: Formula
    variable: int
