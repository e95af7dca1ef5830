"""The cells, predicates and functions that translations have made, and later ones use again."""

from __future__ import annotations

from slsolver.kernel.terms.heaps import Cell, Predicate
from slsolver.translate.errors import OutsideFragment
from slsolver.translate.layout import Layouts
from slsolver.translate.recursion import Recursion

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.expressions import ClosedFunction
    from slsolver.kernel.terms.problem import Function
    from slsolver.kernel.terms.symbols import Constructor, Sort, Var
    from slsolver.translate.recursion import Terminates


class Vocabulary:
    """For one declaration of the heap.

    The parameters of a predicate are the function's, and then the `constants` that its body
    reaches. So are those of a recursive function, which stands with its constants in `definitions`.
    """

    def __init__(
        self, heap: dict[Sort, Sort], terminates: Terminates, only_spatial_predicates: bool = False
    ) -> None:
        self.heap = dict(heap)
        self.recursion = Recursion(heap, terminates)
        self.definitions: dict[Function, tuple[ClosedFunction, tuple[Var, ...]]] = {}
        self.cells: dict[tuple[Sort, Constructor | None], Cell] = {}
        self.predicates: dict[Function, Predicate] = {}
        self.constants: dict[Function, tuple[Var, ...]] = {}
        self._only_spatial_predicates = only_spatial_predicates

    def may_be_predicate(self, function: Function) -> bool:
        """Of a recursive function that reaches no spatial operator."""
        return not self._only_spatial_predicates and self.recursion.is_least_fixed_point(function)

    def cell(self, location: Sort, constructor: Constructor | None, layouts: Layouts) -> Cell:
        key, content = (location, constructor), self.heap[location]
        if key not in self.cells:
            fields = layouts.sorts(content)[layouts.span(constructor) if constructor else slice(1)]
            self.cells[key] = Cell((constructor or content).name, (location, *fields), constructor)
        return self.cells[key]

    def kinds(self) -> tuple[Cell, ...]:
        kinds, layouts = [], Layouts()
        for location, content in self.heap.items():
            try:
                for constructor in layouts.constructors(content) or (None,):
                    kinds.append(self.cell(location, constructor, layouts))
            except OutsideFragment:
                continue  # too large for a row
        return tuple(kinds)
