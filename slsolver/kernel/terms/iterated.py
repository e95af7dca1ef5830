"""What `(sep.forall (i) guard cell)` means: a least fixed point, which takes one index at a time.

    rest(done) := emp & (forall i. guard => done[i])
               or exists i. guard & not done[i] & cell * rest(done with i)

It is `rest` with nothing done. So it is false if infinitely many indices meet the guard, or if two
of them have one address, and the evaluator needs no case for it.
"""

from __future__ import annotations

from slsolver.kernel.terms.calls import is_spatial
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import ARRAY, BOOL, Sort, Term, Var, applied
from slsolver.kernel.terms.walks import free_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any


class Iterated(Function):
    """Its parameters are the free variables of the guard and the cell, which is a `pto`."""

    __slots__ = ("cell", "guard", "indices")

    def __init__(self, indices: tuple[Var, ...], guard: Term, cell: Term) -> None:
        params = tuple(v for v in free_in([guard, cell]) if v not in indices)
        super().__init__("each", params, BOOL)
        self.indices, self.guard, self.cell = indices, guard, cell
        done = Var("done", table_sort(indices))
        rest = Function("each_not_done", (*params, done), BOOL)
        is_done, with_it, nothing = tables(_term(done), [*map(_term, indices)], Term)

        def rest_of(table: Term) -> Term:
            return Term("call", (*map(_term, params), table), BOOL, rest)

        all_done = Term("forall", (_of("or", _of("not", guard), is_done),), BOOL, indices)
        one_more = _of("and", guard, _of("not", is_done), _of("sep", cell, rest_of(with_it)))
        step = Term("exists", (one_more,), BOOL, indices)
        rest.body = _of("or", _of("and", all_done, _of("emp")), step)
        self.body = rest_of(nothing)

    def call(self) -> Term:
        return Term("call", tuple(map(_term, self.params)), BOOL, self, self.cell.position)


def is_iterable(guard: Term, cell: Term) -> bool:
    """Whether the cell is a `pto`, and nothing else is about the heap."""
    return cell.op == "pto" and not any(map(is_spatial, (guard, *cell.args)))


def table_sort(indices: Sequence[Var]) -> Sort:
    return applied(ARRAY, indices[0].sort, table_sort(indices[1:])) if indices else BOOL


def tables(done: Any, indices: Sequence[Any], make: Callable[..., Any]) -> tuple[Any, Any, Any]:
    """Its entry at the indices, the table with that set, and the empty one."""
    if not indices:
        return done, make("true", (), BOOL), make("false", (), BOOL)
    row = make("array.select", (done, indices[0]), done.sort.params[1])
    entry, changed, empty = tables(row, indices[1:], make)
    stored = make("array.store", (done, indices[0], changed), done.sort)
    return entry, stored, make("array.const", (empty,), done.sort)


def _term(variable: Var) -> Term:
    return Term("var", (), variable.sort, variable)


def _of(op: str, *args: Term) -> Term:
    return Term(op, args, BOOL)
