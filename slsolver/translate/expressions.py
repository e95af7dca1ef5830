"""Pure terms as expressions: the way into a `Constraint` for all that is not linear arithmetic.

Terms keep their operators. A variable that is held in columns is put together from them again.
"""

from __future__ import annotations

from slsolver.kernel.terms.expressions import (
    Apply,
    ClosedFunction,
    Expression,
    numeral,
    relation,
    substitute,
)
from slsolver.kernel.terms.operators import SPATIAL
from slsolver.kernel.terms.recursion import run
from slsolver.kernel.terms.symbols import BOOL, INT, Sort, Var
from slsolver.translate.errors import OutsideFragment

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence

    from slsolver.kernel.terms.problem import Function
    from slsolver.kernel.terms.recursion import Recursive
    from slsolver.kernel.terms.symbols import Term
    from slsolver.translate.layout import Layouts
    from slsolver.translate.survey import Survey
    from slsolver.translate.vocabulary import Vocabulary


class Expressions:
    def __init__(
        self,
        survey: Survey,
        layouts: Layouts,
        columns: Callable[[Iterable[Var]], tuple[Var, ...]],
        vocabulary: Vocabulary,
    ) -> None:
        self._survey = survey
        self._layouts = layouts
        self._columns = columns
        self._definitions = vocabulary.definitions
        self._recursion = vocabulary.recursion
        self._done: dict[Term, Expression] = {}

    def of(self, term: Term) -> Expression:
        known = len(self._definitions)
        try:
            found = run(self._convert(term))
        except BaseException:
            # A definition that was left without its body would pass for an uninterpreted function.
            for function in list(self._definitions)[known:]:
                del self._definitions[function]
            self._done = {}
            raise
        encoded = [v for v in found.variables if not self._layouts.is_column(v.sort)]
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
            yield self._define(function, function.body)
        definition, constants = self._definitions[function]
        return Apply("call", (*args, *constants), function.sort, definition)

    def _define(self, function: Function, body: Term) -> Recursive[None]:
        if self._recursion.lacks_fixed_point(function):
            reason = f"the definition of {function.name} negates a call of itself"
            raise OutsideFragment(reason, body.position)
        constants = self._survey.constants_of(function)
        added = [constant.fresh() for constant in constants]
        definition = ClosedFunction(function.name, (*function.params, *added), function.sort)
        self._definitions[function] = definition, constants
        converted = yield self._convert(body)  # which fails if it depends on the heap
        if self._recursion.keeps_equation(function, bool(constants)):
            definition.body = substitute(converted, dict(zip(constants, added, strict=True)))


def _ite(test: Expression, then: Expression, otherwise: Expression) -> Apply:
    return Apply("ite", (test, then, otherwise), then.sort)
