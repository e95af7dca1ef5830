"""The steps for a sequent that says of one assertion that it has no model.

`connectives.py` says what they mean. A `path` leads from the whole assertion to one of its parts.
"""

from __future__ import annotations

from slsolver.kernel.steps import Indices, Step, Variables
from slsolver.kernel.terms.assertions import Assertion
from slsolver.kernel.terms.formulas import Renaming
from slsolver.kernel.terms.symbols import Var


class Clash(Step):
    __slots__ = ("assertion",)

    def __init__(self, assertion: Assertion) -> None:
        self.assertion = assertion


class Cut(Step):
    __slots__ = ("assertion",)

    def __init__(self, assertion: Assertion) -> None:
        self.assertion = assertion


class Split(Step):
    """`fresh` has a variable if the part is an `exists`."""

    __slots__ = ("fresh", "path")

    def __init__(self, path: Indices, fresh: Variables) -> None:
        self.path = path
        self.fresh = fresh


class Instantiate(Step):
    __slots__ = ("path", "variable")

    def __init__(self, path: Indices, variable: Var) -> None:
        self.path = path
        self.variable = variable


class Expand(Step):
    __slots__ = ("path",)

    def __init__(self, path: Indices) -> None:
        self.path = path


class Expose(Step):
    """`address` has a variable, or none for any cell. `fresh` has the rest of each kind."""

    __slots__ = ("address", "fresh")

    def __init__(self, address: Variables, fresh: tuple[Variables, ...]) -> None:
        self.address = address
        self.fresh = fresh


class Replace(Step):
    """The part at `path`, or these `operands` of it if it is a `sep`, gives way to `assertion`."""

    __slots__ = ("assertion", "operands", "path")

    def __init__(self, path: Indices, operands: Indices, assertion: Assertion) -> None:
        self.path = path
        self.operands = operands
        self.assertion = assertion


class Apply(Step):
    """Of the operands of the part at `path`, one is a wand and some supply its antecedent."""

    __slots__ = ("operands", "path", "wand")

    def __init__(self, path: Indices, wand: int, operands: Indices) -> None:
        self.path = path
        self.wand = wand
        self.operands = operands


class Extend(Step):
    __slots__ = ("conjunct",)

    def __init__(self, conjunct: int) -> None:
        self.conjunct = conjunct


class Instance(Step):
    __slots__ = ("renaming",)

    def __init__(self, renaming: Renaming) -> None:
        self.renaming = renaming


class Flatten(Step):
    """`fresh` has a variable for each existential of the right side, in order."""

    __slots__ = ("fresh",)

    def __init__(self, fresh: Variables) -> None:
        self.fresh = fresh
