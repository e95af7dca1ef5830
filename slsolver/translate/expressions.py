"""Pure terms as expressions: the way into a `Constraint` for all that is not linear arithmetic.

Terms keep their operators. A variable that is held in columns is put together from them again.
"""

from __future__ import annotations

from slsolver.logic.expressions import (
    Apply,
    Definition,
    Expression,
    numeral,
    relation,
    substitute,
    variables_of,
)
from slsolver.logic.recursion import run
from slsolver.logic.symbols import BOOL, INT, Sort, Var
from slsolver.translate.errors import OutsideFragment
from slsolver.translate.survey import SPATIAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence

    from slsolver.logic.recursion import Recursive
    from slsolver.logic.terms import Function, Term
    from slsolver.translate.layout import Layouts
    from slsolver.translate.survey import Survey


class Expressions:
    def __init__(
        self,
        survey: Survey,
        layouts: Layouts,
        columns: Callable[[Iterable[Var]], tuple[Var, ...]],
        definitions: dict[Function, tuple[Definition, tuple[Var, ...]]],
    ) -> None:
        self._survey = survey
        self._layouts = layouts
        self._columns = columns
        self._definitions = definitions  # each with the constants that became parameters
        self._done: dict[Term, Expression] = {}

    def of(self, term: Term) -> Expression:
        found = run(self._convert(term))
        encoded = [v for v in variables_of(found) if not self._layouts.is_column(v.sort)]
        return substitute(found, {v: self.joined(v.sort, self._columns([v])) for v in encoded})

    def joined(self, sort: Sort, row: Sequence[Expression]) -> Expression:
        """The value that a row stands for."""
        if sort is BOOL:
            return relation("<=", numeral(1), row[0])
        if self._layouts.is_column(sort):
            return row[0]
        value: Expression | None = None
        for tag, constructor in reversed(list(enumerate(sort.constructors))):
            fields = [
                self.joined(field, row[self._layouts.span(constructor, index)])
                for index, (_, field) in enumerate(constructor.fields)
            ]
            built = Apply("construct", tuple(fields), sort, constructor)
            value = (
                built if value is None else _ite(relation("=", row[0], numeral(tag)), built, value)
            )
        assert value is not None
        return value

    def split(self, value: Expression) -> list[Expression]:
        """The row that stands for a value."""
        sort = value.sort
        if sort is BOOL:
            return [_ite(value, numeral(1), numeral(0))]
        if self._layouts.is_column(sort):
            return [value]
        tag: Expression = numeral(0)
        row: list[Expression] = []
        for number, constructor in enumerate(sort.constructors):
            applies = Apply("is", (value,), BOOL, constructor)
            tag = _ite(applies, numeral(number), tag)
            for index, (_, field) in enumerate(constructor.fields):
                for part in self.split(Apply("select", (value,), field, (constructor, index))):
                    row.append(
                        _ite(applies, part, numeral(0) if part.sort is INT else part.sort.nil)
                    )
        return [tag, *row] if len(sort.constructors) > 1 else row

    def _convert(self, term: Term) -> Recursive[Expression]:
        if term.op == "var":
            variable: Var = term.value
            return variable
        if term not in self._done:
            if term.op in SPATIAL:
                raise OutsideFragment("a spatial formula is used as a value", term.position)
            args = []
            for arg in term.args:
                args.append((yield self._convert(arg)))
            if term.op == "call" and term.value.body is not None:
                self._done[term] = yield self._call(term.value, args)
            else:
                self._done[term] = Apply(term.op, tuple(args), term.sort, term.value)
        return self._done[term]

    def _call(self, function: Function, args: list[Expression]) -> Recursive[Expression]:
        assert function.body is not None
        if not self._survey.calls_itself(function):
            body = yield self._convert(function.body)
            return substitute(body, dict(zip(function.params, args, strict=True)))
        if function not in self._definitions:
            if function.sort is BOOL and self._survey.recurses_under_negation(function):
                reason = f"the definition of {function.name} negates a call of itself"
                raise OutsideFragment(reason, function.body.position)
            constants = self._survey.constants_of(function)
            params = (*function.params, *[constant.fresh() for constant in constants])
            definition = Definition(function.name, params, function.sort)
            self._definitions[function] = definition, constants
            try:
                body = yield self._convert(function.body)
            finally:  # a definition that fails stays without a body, and so uninterpreted
                self._done = {}
            added = params[len(function.params) :]
            definition.body = substitute(body, dict(zip(constants, added, strict=True)))
        definition, constants = self._definitions[function]
        return Apply("call", (*args, *constants), function.sort, definition)


def _ite(test: Expression, then: Expression, otherwise: Expression) -> Apply:
    return Apply("ite", (test, then, otherwise), then.sort)
