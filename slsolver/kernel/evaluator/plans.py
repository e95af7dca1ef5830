"""A clause, made ready for the variables that are given. Its first goal mostly needs no search.

x = nil & n = 0              with x given    the test drops the clause, or is done with
exists u. x->{u} * ls(u)     with x given    u is read off the cell, and is never an unknown
"""

from __future__ import annotations

from slsolver.kernel.evaluator.program import CELL, FACT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from slsolver.kernel.evaluator.program import Subgoal
    from slsolver.kernel.terms.symbols import Var


class ClausePlan:
    """The first goal is a `test`, or a cell with an `address`, if what that needs is given.

    That cell has a `constructor` if its `fields` are distinct existentials. `unread` are the rest.
    """

    __slots__ = ("address", "bound", "constructor", "fields", "goals", "later", "test", "unread")

    def __init__(self, bound: list[Var], goals: list[Subgoal], given: tuple[Var, ...]) -> None:
        self.bound = bound
        self.goals, self.later = goals[::-1], goals[:0:-1]  # last first, as an agenda is built
        self.test: Any = None
        self.address: Any = None
        self.constructor: Any = None
        for kind, first in goals[:1]:
            if kind == FACT and set(first.variables) <= set(given):
                self.test = first
            if kind == CELL and first.args[0] in given:
                self.address, content = first.args
                self.fields = content.args
                self.unread = [variable for variable in bound if variable not in self.fields]
                if content.op == "construct" and len(bound) - len(self.unread) == len(self.fields):
                    self.constructor = content.value
