"""Variables that stand for terms: `n - 1`, an `ite`, a quotient, the truth of a large formula.

The definition of an auxiliary variable fixes its value whatever the values of the others, so
`exists k. definition & ...` is right under either polarity. It is attached at the innermost binder
of a variable that it depends on, or else on the left of the sequent.

The one exception is a selector that may be applied to the wrong constructor, whose value is
*unspecified*. That is a free variable of the sequent, and gets an exact definition under a binder.
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import Formula, Junction, Quantified, Renaming
from slsolver.kernel.terms.symbols import Sort, Var
from slsolver.translate.errors import SizeLimit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Iterable


def size(formula: Formula, limit: int) -> int:
    """The number of nodes of the formula as a tree, or some number past the limit."""
    nodes = [formula]
    for node in nodes:
        if len(nodes) > limit:
            break
        if isinstance(node, Junction):
            nodes += node.parts
        elif isinstance(node, Quantified):
            nodes.append(node.body)
    return len(nodes)


class Auxiliaries:
    def __init__(self, size_limit: SizeLimit) -> None:
        self.definitions: dict[Var, Formula] = {}
        self.unspecified: dict[Var, Formula] = {}  # each with its exact definition
        self._size_limit = size_limit
        self._by_meaning: dict[Hashable, Var] = {}

    def define(self, meaning: Hashable, sort: Sort, definition: Callable[[Var], Formula]) -> Var:
        """The variable for `meaning`, which is any value that identifies the term."""
        variable = self._by_meaning.get(meaning)
        if variable is None:
            variable = self._by_meaning[meaning] = Var("t", sort)
            self._record(variable, definition(variable))
        return variable

    def _record(self, variable: Var, definition: Formula) -> None:
        self._size_limit.spend(size(definition, self._size_limit.left))
        self.definitions[variable] = definition

    def _inputs(self, auxiliary: Var) -> tuple[Var, ...]:
        return self.unspecified.get(auxiliary, self.definitions[auxiliary]).variables

    def reached(self, variables: Iterable[Var]) -> list[Var]:
        """The auxiliaries among these variables and in their definitions, oldest first."""
        found = [variable for variable in dict.fromkeys(variables) if variable in self.definitions]
        seen = set(found)
        for auxiliary in found:
            for variable in self._inputs(auxiliary):
                if variable in self.definitions and variable not in seen:
                    seen.add(variable)
                    found.append(variable)
        self._size_limit.spend(len(found))
        return sorted(found, key=lambda variable: variable.rank)

    def extend(
        self, renaming: Renaming, variables: Iterable[Var], every: bool = False
    ) -> list[Var]:
        """Copy the auxiliaries that `variables` reach and `renaming` affects, or `every` one.

        The renaming is extended to them, and the copies are returned.
        """
        copies = []
        for auxiliary in self.reached(variables):
            if every or not renaming.keys().isdisjoint(self._inputs(auxiliary)):
                copy = renaming[auxiliary] = auxiliary.fresh()
                exact = self.unspecified.get(auxiliary, self.definitions[auxiliary])
                self._record(copy, exact.rename(renaming))
                copies.append(copy)
        return copies

    def bind(self, copies: list[Var]) -> list[Formula]:
        """The definitions of these copies, which from now on are ordinary bound variables."""
        return [self.definitions.pop(copy) for copy in copies]
