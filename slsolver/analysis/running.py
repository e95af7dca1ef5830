"""Running pure terms quickly, on values that may have holes. Only guesses rest on this.

    len(cons(?1, ?2)) = 0    is False, whatever fills the holes
    len(?2) = 0              is ?2: the hole to fill next

Each term becomes a Python closure over a list, which has the values of its variables and then those
of its shared subterms.
"""

from __future__ import annotations

from collections import Counter
from functools import cache
from operator import itemgetter
from random import Random

from slsolver.kernel.terms.expressions import BINDERS, Apply
from slsolver.kernel.terms.model import FiniteMap, Sequence, array, samples
from slsolver.kernel.terms.operators import apply
from slsolver.kernel.terms.symbols import (
    ARRAY,
    BAG,
    BOOL,
    INT,
    SEQUENCE,
    SET,
    Var,
    is_recursive,
    sorts_in,
)
from slsolver.kernel.terms.walks import subterms
from slsolver.logic.parameters import CALLS_PER_RUN, CALLS_PER_STEP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping
    from collections.abc import Sequence as Row
    from typing import Any

    from slsolver.kernel.terms.expressions import Expression
    from slsolver.kernel.terms.formulas import Constraint
    from slsolver.kernel.terms.problem import Function
    from slsolver.kernel.terms.symbols import Sort

    Code = Callable[[list[Any]], Any]


class Hole:
    """A value that is not chosen yet. A term that needs it has it as its own value."""

    __slots__ = ("sort", "value")

    def __init__(self, sort: Sort) -> None:
        self.sort = sort
        self.value: Any = None


UNDEFINED = Hole(BOOL)  # no choice helps: SMT-LIB leaves the value open, or it takes too long


class _TooLong(Exception):
    pass


class Interpreter:
    """A function with no body gets arbitrary values, which stay the same."""

    def __init__(self, spend: Callable[[int], None]) -> None:
        self._spend = spend
        self._calls = 0  # in this run
        self._unpaid = 0
        self._bodies: dict[Function, Callable[[list[Any]], Any]] = {}
        self._operators: dict[object, Callable[[Row[Any]], Any]] = {}
        self._chosen: dict[object, Any] = {}

    def program(self, term: Expression, variables: Row[Var]) -> Callable[[Row[Any]], Any]:
        """From values of the variables to the term's."""
        code = self._function(term, variables)

        def run(values: Row[Any]) -> Any:
            self._calls = 0
            try:
                return code([*values])
            except (_TooLong, RecursionError):
                return UNDEFINED
            finally:
                steps, self._unpaid = divmod(self._unpaid + self._calls + 2, CALLS_PER_STEP)
                if steps:
                    self._spend(steps)

        return run

    def refutes(self, fact: Constraint, values: Mapping[Var, Any]) -> bool:
        """Whether it is false, whatever the variables are that have no value."""
        run = self.program(fact.expression, fact.variables)
        return run([values.get(v, UNDEFINED) for v in fact.variables]) is (not fact.positive)

    def operator(self, op: str, sort: Sort, *operands: Any, value: Any, sorts: Row[Sort]) -> Any:
        """One operator, or one function, on values of these sorts."""
        if (key := (op, value, sort)) not in self._operators:
            params = tuple(Var("x", each) for each in sorts)
            self._operators[key] = cache(self.program(Apply(op, params, sort, value), params))
        return UNDEFINED if UNDEFINED in operands else self._operators[key](operands)

    def _function(self, body: Expression, params: Row[Var]) -> Code:
        uses = Counter(arg for term in subterms([body]) for arg in term.args)
        shared = [term for term in uses if uses[term] > 1 and term.op in ("call", "ite")]
        slots = {term: place for place, term in enumerate([*params, *shared])}
        codes: dict[Expression, Code] = {param: itemgetter(slots[param]) for param in params}

        def compiled(term: Expression) -> Code:
            if term not in codes:
                is_opaque = term.op in (*BINDERS, "var")
                code = _undefined if is_opaque else self._code(term, [*map(compiled, term.args)])
                codes[term] = _once(code, slots[term]) if term in slots else code
            return codes[term]

        code, room = compiled(body), [None] * len(shared)
        return (lambda values: code(values + room)) if shared else code

    def _code(self, term: Expression, args: list[Code]) -> Code:
        if term.op == "call" and term.value.body is not None:
            return self._call(term.value, args)
        if term.op in _LAZY:
            return _LAZY[term.op](term, *args)

        def operator(values: list[Any]) -> Any:
            operands = tuple([arg(values) for arg in args])
            if hole := _hole_in(operands):
                return hole
            if term.op != "call":
                value = apply(term.op, term.value, term.sort, operands)
                return UNDEFINED if value is None else value
            if (key := (term.value, operands)) not in self._chosen:
                self._chosen[key] = some_value(term.sort, 2, Random(len(self._chosen)))
            return self._chosen[key]

        return operator

    def _call(self, function: Any, args: list[Code]) -> Code:
        bodies = self._bodies
        if function not in bodies:
            bodies[function] = _undefined  # while its own calls are compiled
            bodies[function] = self._function(function.body, function.params)

        def call(values: list[Any]) -> Any:
            self._calls += 1
            if self._calls > CALLS_PER_RUN:
                raise _TooLong
            return bodies[function]([arg(values) for arg in args])

        return call


def _undefined(_: list[Any]) -> Hole:
    return UNDEFINED


def _once(code: Code, slot: int) -> Code:
    def remembered(values: list[Any]) -> Any:
        if values[slot] is None:
            values[slot] = code(values)
        return values[slot]

    return remembered


def _hole_in(values: tuple[Any, ...]) -> Hole | None:
    for value in values:
        if hole := value if type(value) is Hole else type(value) is tuple and _hole_in(value[1]):
            return hole
    return None


def _ite(_: Expression, test: Code, then: Code, otherwise: Code) -> Code:
    def code(values: list[Any]) -> Any:
        truth = test(values)
        return truth if type(truth) is Hole else then(values) if truth else otherwise(values)

    return code


def _junction(term: Expression, *parts: Code) -> Code:
    """One operand may settle it, even if an earlier one is open."""
    decisive = term.op == "or"

    def code(values: list[Any]) -> Any:
        result: Any = not decisive
        for part in parts:
            truth = part(values)
            if type(truth) is not Hole and truth == decisive:
                return decisive
            if type(truth) is Hole and (type(result) is not Hole or result is UNDEFINED):
                result = truth
        return result

    return code


def _negation(_: Expression, operand: Code) -> Code:
    return lambda values: truth if type(truth := operand(values)) is Hole else not truth


def _tester(term: Expression, operand: Code) -> Code:
    made = term.value
    return lambda values: whole if type(whole := operand(values)) is Hole else whole[0] is made


def _selector(term: Expression, operand: Code) -> Code:
    made, place = term.value

    def code(values: list[Any]) -> Any:
        whole = operand(values)
        return whole if type(whole) is Hole else whole[1][place] if whole[0] is made else UNDEFINED

    return code


def _construction(term: Expression, *fields: Code) -> Code:
    made = term.value
    return lambda values: (made, tuple([field(values) for field in fields]))


def _equation(_: Expression, left: Code, right: Code) -> Code:
    return lambda values: _equal(left(values), right(values))


def _equal(left: Any, right: Any) -> Any:
    if type(left) is Hole or type(right) is Hole:
        return left if type(left) is Hole else right
    if type(left) is not tuple or left[0] is not right[0]:
        return type(left) is not tuple and left == right
    result = True
    for truth in map(_equal, left[1], right[1]):
        if truth is False:
            return False
        result = truth if result is True else result
    return result


_LAZY: dict[str, Callable[..., Code]] = {
    "ite": _ite,
    "and": _junction,
    "or": _junction,
    "not": _negation,
    "is": _tester,
    "select": _selector,
    "construct": _construction,
    "=": _equation,
}


def some_value(sort: Sort, size: int, random: Random) -> Any:
    """Its integers and elements are few, so that some are equal and some in order."""
    if sort is INT:
        return random.randrange(-1, 4)
    if sort.constructors and size > -len(sort.constructors):
        return _some_record(sort, size, random)
    if sort.kind not in (ARRAY, BAG, SEQUENCE, SET):
        return random.choice(samples(sort, 1 if sort.constructors else 3))
    items = [some_value(sort.params[-1], size - 1, random) for _ in range(max(size, 0) + 1)]
    if sort.kind == ARRAY:
        entries = {
            index: some_value(sort.params[1], size, random) for index in samples(sort.params[0], 3)
        }
        return array(entries, items[0], sort)
    if sort.kind == BAG:
        return FiniteMap(Counter(items[1:]))
    return frozenset(items[1:]) if sort.kind == SET else Sequence(tuple(items[1:]))


def _some_record(sort: Sort, size: int, random: Random) -> Any:
    ends = [c for c in sort.constructors if not any(is_recursive(f) for _, f in c.fields)]
    goes_on = [each for each in sort.constructors if each not in ends]
    made = random.choice((goes_on if size > 0 else ends) or sort.constructors)
    sizes = [  # a field that can lead back to this sort must shrink, or the value has no end
        size - 1 if sort in sorts_in(of) else random.randrange(max(size, 0) + 2)
        for _, of in made.fields
    ]
    fields = zip(made.fields, sizes, strict=True)
    return made, tuple([some_value(of, min(own, size + 1), random) for (_, of), own in fields])
