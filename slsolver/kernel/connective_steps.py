"""The steps for a sequent that says of one assertion that it has no model.

`connectives.py` says what they mean. A `path` leads from the whole assertion to one of its parts.
"""

from __future__ import annotations

from slsolver.kernel.steps import Indices, Step, Variables, dataclass
from slsolver.kernel.terms.assertions import Assertion
from slsolver.kernel.terms.formulas import Renaming
from slsolver.kernel.terms.symbols import Var


@dataclass
class Clash(Step):
    assertion: Assertion


@dataclass
class Cut(Step):
    assertion: Assertion


@dataclass
class Split(Step):
    """`fresh` has a variable if the part is an `exists`."""

    path: Indices
    fresh: Variables


@dataclass
class Instantiate(Step):
    path: Indices
    variable: Var


@dataclass
class Expand(Step):
    path: Indices


@dataclass
class Expose(Step):
    """`address` has a variable, or none for any cell. `fresh` has the rest of each kind."""

    address: Variables
    fresh: tuple[Variables, ...]


@dataclass
class Replace(Step):
    """The part at `path`, or these `operands` of it if it is a `sep`, gives way to `assertion`."""

    path: Indices
    operands: Indices
    assertion: Assertion


@dataclass
class ApplyWand(Step):
    """Of the operands of the part at `path`, one is a wand and some supply its antecedent."""

    path: Indices
    wand: int
    operands: Indices


@dataclass
class Extend(Step):
    conjunct: int


@dataclass
class Instance(Step):
    renaming: Renaming


@dataclass
class Flatten(Step):
    """`fresh` has a variable for each existential of the right side, in order."""

    fresh: Variables
