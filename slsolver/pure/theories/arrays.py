"""SMT-LIB's arrays, by McCarthy's read-over-write and extensionality."""

from __future__ import annotations

from slsolver.kernel.terms.expressions import Apply, Expression
from slsolver.kernel.terms.symbols import ARRAY, Sort
from slsolver.pure.theories.theory import NormalForms, Theory, args_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.pure.theories.theory import Unknown


class Arrays(Theory):
    kinds = (ARRAY,)
    operators = observers = ("array.select",)

    def rewrite(self, term: Apply, terms: NormalForms) -> Expression:
        array, index = term.args
        if stored := args_of(array, "array.store"):
            earlier = terms.make("array.select", term.sort, stored[0], index)
            return terms.ite(terms.holds("=", index, stored[1]), stored[2], earlier)
        return next(iter(args_of(array, "array.const")), term)

    def pointwise(self, atom: Apply, terms: NormalForms) -> Expression | None:
        if atom.op != "=":
            return None
        indices, elements = atom.args[0].sort.params

        def agree(index: Expression) -> Expression:
            return terms.holds(
                "=", *[terms.make("array.select", elements, a, index) for a in atom.args]
            )

        return terms.every(indices, agree)

    def template(self, sort: Sort, size: int, unknown: Unknown, terms: NormalForms) -> Expression:
        result = Apply("array.const", (unknown(sort.params[1]),), sort)
        for _ in range(size):
            result = Apply("array.store", (result, *map(unknown, sort.params)), sort)
        return result
