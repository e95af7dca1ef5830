"""Pure formulas in the back end's own theories, for a step whose instances include `DIRECT`.

Beyond what `lowering.py` keeps, sequences, arrays and datatypes stay as they are, and so does any
quantifier that `matching` names. Any other sort that may be finite becomes an uninterpreted one.
Recursive functions are still known only through instances of axioms, and so are sets and bags, as
Z3's need not be finite.
"""

from __future__ import annotations

from slsolver.kernel.pure.lowering import Lowering
from slsolver.kernel.pure.needs import EVERYTHING
from slsolver.kernel.terms.expressions import Apply, Expression
from slsolver.kernel.terms.operators import OPERATORS
from slsolver.kernel.terms.symbols import ARRAY, BOOL, DATATYPE, SEQUENCE, SET, Sort, sorts_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from slsolver.kernel.pure.smt import Smt

DIRECT: tuple[str, tuple[Expression, ...]] = ("direct", ())


class DirectLowering(Lowering):
    def __init__(self, smt: Smt, keeps_size: Callable[[Expression], bool]) -> None:
        super().__init__(smt, keeps_size)
        self._names: dict[Sort, str] = {}

    def pose(self, formulas: Iterable[Expression]) -> frozenset[str]:
        whole = self.smt.terms.And([*[self.write(formula)[0] for formula in formulas], *self._nils])
        self.smt.pose(whole, needs := frozenset([EVERYTHING]))
        return needs

    def need(self, binder: Apply, is_open: bool) -> str | None:
        return EVERYTHING if is_open else super().need(binder, is_open)

    def sort_text(self, sort: Sort) -> str:
        # Z3 crashes on some quantifiers over sequences of an uninterpreted sort.
        parts = [part for part in sorts_in(sort) if not part.is_data or part.kind == SET]
        is_safe = sort.kind == SEQUENCE and all(self._keeps_size(part.nil) for part in parts)
        if is_safe or sort.kind == ARRAY:
            return f"({sort.kind} {' '.join(map(self.sort_text, sort.params))})"
        if sort.kind not in (DATATYPE, SEQUENCE) and (sort is BOOL or self._keeps_size(sort.nil)):
            return super().sort_text(sort)
        if sort not in self._names:
            self._declare(sort)
        return self._names[sort]

    def _declare(self, sort: Sort) -> None:
        """A datatype comes with the new ones that it is made of, as they may be made of it."""
        datatypes = [each for each in sorts_in(sort) if each.constructors]
        group = [each for each in datatypes if each not in self._names] if sort.constructors else []
        for each in group or [sort]:
            self._names[each] = f"S{len(self._names)}"
        heads = " ".join(f"({self._names[each]} 0)" for each in group)
        bodies = " ".join(map(self._constructors, group))
        declared = f"(declare-sort {self._names[sort]} 0)"
        self.smt.declarations += [
            f"(declare-datatypes ({heads}) ({bodies}))" if group else declared
        ]

    def _constructors(self, sort: Sort) -> str:
        written = []
        for number, constructor in enumerate(sort.constructors):
            name, fields = f"{self._names[sort]}.{number}", enumerate(constructor.fields)
            selectors = [f"({name}.{place} {self.sort_text(of)})" for place, (_, of) in fields]
            written.append(f"({name} {' '.join(selectors)})")
        return f"({' '.join(written)})"

    def spelling(self, term: Expression) -> str | None:
        if term.op in ("construct", "is", "select"):
            made, *place = term.value if term.op == "select" else [term.value]
            numbers = [made.sort.constructors.index(made), *place]
            name = ".".join([self.sort_text(made.sort), *map(str, numbers)])
            return f"(_ is {name})" if term.op == "is" else name
        if term.op in ("seq.empty", "array.const"):
            return f"(as {OPERATORS[term.op].spelling} {self.sort_text(term.sort)})"
        if term.op in OPERATORS and term.op.startswith(("seq.", "array.")):
            return OPERATORS[term.op].spelling
        return super().spelling(term)
