"""Values of every sort as nodes. pySMT has no datatypes, so they are taken apart here."""

from __future__ import annotations

from itertools import count

from slsolver.boolean.circuit import Circuit, Node, Unsupported, Valuation
from slsolver.logic.symbols import BOOL, INT, Constructor, Sort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from slsolver.logic.model import Value

# A datatype's value has an entry for each constructor that it may have: the constructor, whether it
# is the one, and its fields if so. Exactly one of the tests holds.
Case = tuple[Constructor, Node, tuple["Symbolic", ...]]
Symbolic = Node | tuple[Case, ...]


def scalar(value: Symbolic) -> Node:
    assert isinstance(value, Node)
    return value


def cases(value: Symbolic) -> tuple[Case, ...]:
    assert isinstance(value, tuple)
    return value


class Values:
    """A declared sort that is no location sort is *open*: SMT-LIB lets it be finite.

    With `finite`, the elements of each open sort are 0 to some unknown size, or all integers.
    """

    def __init__(self, circuit: Circuit, locations: Iterable[Sort], finite: bool) -> None:
        self.circuit = circuit
        self.locations = tuple(locations)
        self._finite = finite
        self._sizes: dict[Sort, Node] = {}

    def is_open(self, sort: Sort | None) -> bool:
        return sort not in (None, BOOL, INT, *self.locations)

    def fresh(self, sort: Sort, variables: list[Node]) -> Symbolic:
        """Any value at all. Its new variables are appended to `variables`."""

        def leaf(leaf_sort: Sort) -> Node:
            variables.append(self.circuit.variable(leaf_sort))
            return variables[-1]

        return self._build(sort, leaf, ())

    def unknown(
        self, function: object, args: Iterable[tuple[Symbolic, Sort]], sort: Sort
    ) -> Symbolic:
        """The result of a function of which nothing is known but that it is one."""
        flat = tuple([leaf for arg, arg_sort in args for leaf in self._flatten(arg, arg_sort)])
        position = count()

        def leaf(leaf_sort: Sort) -> Node:
            symbol = ((function, next(position)), leaf_sort is BOOL)
            return self.circuit.node("apply", flat or (self.circuit.zero,), symbol)

        return self._build(sort, leaf, ())

    def _build(self, sort: Sort, leaf: Callable[[Sort], Node], outer: tuple[Sort, ...]) -> Symbolic:
        if not sort.constructors:
            return leaf(sort)
        if sort in outer:
            raise Unsupported("an unknown value of a recursive datatype")
        circuit = self.circuit
        built, none_so_far = [], circuit.true
        for constructor in sort.constructors:
            chosen = circuit.true if constructor is sort.constructors[-1] else leaf(BOOL)
            fields = [self._build(field, leaf, (*outer, sort)) for _, field in constructor.fields]
            built.append((constructor, circuit.all((none_so_far, chosen)), tuple(fields)))
            none_so_far = circuit.all((none_so_far, circuit.negate(chosen)))
        return tuple(built)

    def _flatten(self, value: Symbolic, sort: Sort) -> list[Node]:
        """Integers, the same for equal values and different for different ones."""
        circuit = self.circuit
        if isinstance(value, Node):
            return [circuit.ite(value, circuit.number(1), circuit.zero) if sort is BOOL else value]
        present = {constructor: (test, fields) for constructor, test, fields in value}
        flat = []
        for constructor, _, fillers in cases(self.fresh(sort, [])):
            test, fields = present.get(constructor, (circuit.false, fillers))
            flat += self._flatten(test, BOOL)
            for field, (_, field_sort) in zip(fields, constructor.fields, strict=True):
                leaves = self._flatten(field, field_sort)
                flat += [circuit.ite(test, leaf, circuit.zero) for leaf in leaves]
        return flat

    def in_domain(self, variables: Iterable[Node]) -> Node:
        circuit = self.circuit
        limits = []
        for variable in variables if self._finite else ():
            if self.is_open(variable.value):
                if variable.value not in self._sizes:
                    self._sizes[variable.value] = circuit.variable(INT)
                last = self._sizes[variable.value]  # negative if the sort is infinite
                inside = (circuit.at_most(circuit.zero, variable), circuit.at_most(variable, last))
                limits.append(
                    circuit.implies(circuit.at_most(circuit.zero, last), circuit.all(inside))
                )
        return circuit.all(limits)

    def equal(self, left: Symbolic, right: Symbolic, sort: Sort) -> Node:
        circuit = self.circuit
        if left == right:
            return circuit.true
        if sort is BOOL:
            return circuit.choose(scalar(left), scalar(right), circuit.negate(scalar(right)))
        if isinstance(left, Node):
            return circuit.equal(left, scalar(right))
        ways = []
        for constructor, test, fields in left:
            for other, other_test, other_fields in cases(right):
                if other is constructor:
                    sorts = [field_sort for _, field_sort in constructor.fields]
                    same = map(self.equal, fields, other_fields, sorts)
                    ways.append(circuit.all((test, other_test, *same)))
        return circuit.any(ways)

    def choose(self, condition: Node, then: Symbolic, otherwise: Symbolic, sort: Sort) -> Symbolic:
        circuit = self.circuit
        if isinstance(then, Node):
            pick = circuit.choose if sort is BOOL else circuit.ite
            return pick(condition, then, scalar(otherwise))
        first, second = ({case[0]: case for case in cases(side)} for side in (then, otherwise))
        merged = []
        for constructor, case in (second | first).items():
            tests = [
                side[constructor][1] if constructor in side else circuit.false
                for side in (first, second)
            ]
            pairs = zip(case[2], second.get(constructor, case)[2], constructor.fields, strict=True)
            fields = [self.choose(condition, a, b, field[1]) for a, b, field in pairs]
            merged.append((constructor, circuit.choose(condition, *tests), tuple(fields)))
        return tuple(merged)

    def test(self, value: Symbolic, constructor: Constructor) -> Node:
        return self.circuit.any([case[1] for case in cases(value) if case[0] is constructor])

    def select(self, value: Symbolic, constructor: Constructor, index: int) -> Symbolic:
        """On a value of another constructor, a selector is an unknown function."""
        test, sort = self.test(value, constructor), constructor.fields[index][1]
        fields = [case[2][index] for case in cases(value) if case[0] is constructor]
        if test is self.circuit.true:
            return fields[0]
        wrong = self.unknown((constructor, index), [(value, constructor.sort)], sort)
        return self.choose(test, fields[0], wrong, sort) if fields else wrong


def concrete(
    value: Symbolic, sort: Sort, valuation: Valuation, element: Callable[[Sort, int], int]
) -> Value:
    """A value in a model. `element` numbers the elements of the declared sorts."""
    if isinstance(value, Node):
        number = valuation.of(value)
        return bool(number) if sort is BOOL else number if sort is INT else element(sort, number)
    constructor, _, fields = next(case for case in value if valuation.of(case[1]))
    sorts = [field_sort for _, field_sort in constructor.fields]
    pairs = zip(fields, sorts, strict=True)
    return constructor, tuple([concrete(field, of, valuation, element) for field, of in pairs])
