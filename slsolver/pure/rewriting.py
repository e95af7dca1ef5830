"""Normal forms of expressions, by the rewrites of each theory, innermost first."""

from __future__ import annotations

from slsolver.kernel.terms.expressions import BINDERS, Apply, Expression
from slsolver.kernel.terms.literals import spelled
from slsolver.kernel.terms.symbols import INT, Sort, Var
from slsolver.pure.theories.table import OF_KIND, of_operator
from slsolver.pure.theories.theory import FALSE, TRUE, NormalForms, args_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping
    from typing import Any

REWRITES_PER_STEP = 4
DECISIVE = {"and": FALSE, "or": TRUE}  # the operand that settles the whole


class Rewriter(NormalForms):
    """Remembers all that it has rewritten."""

    def __init__(self, spend: Callable[[], None]) -> None:
        self._spend = spend
        self._made: dict[object, Expression] = {}
        self._normal: dict[Expression, Expression] = {}
        self._ranks: dict[Expression, int] = {}
        self._variables: dict[object, Var] = {}

    def __len__(self) -> int:
        return len(self._made)

    def rank(self, term: Expression) -> int:
        return self._ranks.setdefault(term, len(self._ranks))

    def variable(self, purpose: object, sort: Sort) -> Var:
        if (purpose, sort) not in self._variables:
            self._variables[purpose, sort] = Var("i", sort)
        return self._variables[purpose, sort]

    def make(self, op: str, sort: Sort, *args: Expression, value: Any = None) -> Expression:
        key = (op, sort, args, value)
        result = self._made.get(key)
        if result is None:
            if len(self._made) % REWRITES_PER_STEP == 0:
                self._spend()
            result = self._rewrite(Apply(op, args, sort, value))
            self._made[key] = result = self._normal.setdefault(result, result)
        return result

    def chain(self, op: str, parts: Iterable[Expression], empty: Expression) -> Expression:
        parts = list(parts)
        for _ in range(len(parts) // REWRITES_PER_STEP):
            self._spend()
        return super().chain(op, parts, empty)

    def instance(self, term: Expression, values: Mapping[Var, Expression]) -> Expression:
        done: dict[Expression, Expression] = {}

        def visit(part: Expression) -> Expression:
            if isinstance(part, Var):
                return values.get(part, part)
            memo = self._normal if values.keys().isdisjoint(part.variables) else done
            result = memo.get(part)
            if result is None:
                is_binder = part.op in BINDERS
                result = memo[part] = self._binder(part, values) if is_binder else rebuilt(part)
            return result

        def rebuilt(part: Apply) -> Expression:
            """A branch that does not count is left alone, since a call in it may never end."""
            args: list[Expression] = []
            for arg in part.args:
                args.append(visit(arg))
                if part.op == "ite" and args[0] in (TRUE, FALSE):
                    return visit(part.args[1 if args[0] == TRUE else 2])
                if args[-1] is DECISIVE.get(part.op):
                    return args[-1]
            return self.make(part.op, part.sort, *args, value=part.value)

        return visit(term)

    def solve(self, term: Expression, target: Expression, unknown: Var) -> Expression | None:
        while isinstance(term, Apply):
            holders = [i for i, arg in enumerate(term.args) if unknown in arg.variables]
            if len(holders) != 1:
                return None
            inner = of_operator(term.op).invert(term, target, holders[0], self)
            if inner is None:
                return None
            term, target = term.args[holders[0]], inner
        return None if unknown in target.variables else target

    def _binder(self, term: Apply, values: Mapping[Var, Expression]) -> Expression:
        inner = {variable: values[variable] for variable in term.variables if variable in values}
        incoming = {variable for value in inner.values() for variable in value.variables}
        fresh = {variable: variable.fresh() for variable in term.value if variable in incoming}
        bound = tuple(fresh.get(variable, variable) for variable in term.value)
        return self.make(
            term.op, term.sort, self.instance(term.args[0], inner | fresh), value=bound
        )

    def _rewrite(self, term: Apply) -> Expression:
        theory, args = of_operator(term.op), term.args
        if term.op == "=" and args[0] != args[1]:
            if simpler := OF_KIND[args[0].sort.kind].equate(args[0], args[1], self):
                return simpler
        elif term.op == "value":
            written = spelled(term.value, term.sort)
            return term if written is term else self.instance(written, {})
        elif term.op in theory.observers:
            for index, arg in enumerate(args):
                if arg.sort.is_data and arg.sort is not INT and (choice := args_of(arg, "ite")):
                    cases = [(*args[:index], branch, *args[index + 1 :]) for branch in choice[1:]]
                    made = [self.make(term.op, term.sort, *c, value=term.value) for c in cases]
                    return self.ite(choice[0], *made)
        return theory.rewrite(term, self)
