"""The steps of a proof. `rules.py` says what they mean.

Atoms, formulas and cases are named by their position, from 0. Certificates take their layout from
the constructors' annotations.
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import Formula, Renaming
from slsolver.kernel.terms.symbols import Var

Indices = tuple[int, ...]
Variables = tuple[Var, ...]
Formulas = tuple[Formula, ...]


class Step:
    __slots__ = ()


class Axiom(Step):
    __slots__ = ()


class Case(Step):
    __slots__ = ("formula",)

    def __init__(self, formula: Formula) -> None:
        self.formula = formula


class Choose(Step):
    __slots__ = ("disjunct",)

    def __init__(self, disjunct: int) -> None:
        self.disjunct = disjunct


class Weaken(Step):
    __slots__ = ("pure", "renaming")

    def __init__(self, renaming: Renaming, pure: Formulas) -> None:
        self.renaming = renaming
        self.pure = pure


class Witness(Step):
    __slots__ = ("bound", "pure", "renaming")

    def __init__(self, renaming: Renaming, pure: Formulas, bound: Variables) -> None:
        self.renaming = renaming
        self.pure = pure
        self.bound = bound


class Induct(Step):
    """`fresh` has the new variables of each case."""

    __slots__ = ("atom", "fresh")

    def __init__(self, atom: int, fresh: tuple[Variables, ...]) -> None:
        self.atom = atom
        self.fresh = fresh


class Unfold(Step):
    __slots__ = ("atom", "case", "fresh")

    def __init__(self, atom: int, case: int, fresh: Variables) -> None:
        self.atom = atom
        self.case = case
        self.fresh = fresh


class Frame(Step):
    """`left[i]` goes with `right[i]`. `shrinks` claims that they hold at least one cell."""

    __slots__ = ("left", "pure", "right", "shrinks")

    def __init__(self, left: Indices, right: Indices, pure: Formulas, shrinks: bool) -> None:
        self.left = left
        self.right = right
        self.pure = pure
        self.shrinks = shrinks


class Part:
    """One premise of `Separate`: its atoms, its share of the right pure part, its assumptions."""

    __slots__ = ("left", "obligations", "pure", "right", "shrinks")

    def __init__(
        self, left: Indices, right: Indices, obligations: Indices, pure: Formulas, shrinks: bool
    ) -> None:
        self.left = left
        self.right = right
        self.obligations = obligations
        self.pure = pure
        self.shrinks = shrinks


class Separate(Step):
    __slots__ = ("parts",)

    def __init__(self, parts: tuple[Part, ...]) -> None:
        self.parts = parts


class Hypothesis(Step):
    """The first premise is the hypothesis. `fresh` has the new variables of each disjunct."""

    __slots__ = ("atoms", "fresh", "renaming", "shrinks")

    def __init__(
        self, renaming: Renaming, atoms: Indices, fresh: tuple[Variables, ...], shrinks: bool
    ) -> None:
        self.renaming = renaming
        self.atoms = atoms
        self.fresh = fresh
        self.shrinks = shrinks


class Rewrite(Step):
    """The first premise is a lemma from one atom to one atom."""

    __slots__ = ("atom", "renaming")

    def __init__(self, renaming: Renaming, atom: int) -> None:
        self.renaming = renaming
        self.atom = atom


class ValueInduction(Step):
    """`law` is a `forall`, proved by induction on its variable at this position."""

    __slots__ = ("law", "variable")

    def __init__(self, law: Formula, variable: int) -> None:
        self.law = law
        self.variable = variable
