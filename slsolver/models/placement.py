"""Values for integer addresses, such that no two cells or blocks overlap.

Separating n addresses takes n² disjunctions, and most of them concern addresses that nothing else
relates. So independent parts are solved one at a time, each above the one before, and within a part
two ranges are separated only once they have collided.
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import Formula, Linear, disjunction, holds, linear
from slsolver.kernel.terms.heaps import Atom, Cell, Symbol
from slsolver.kernel.terms.partition import Partition
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.equations import has_theory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Container, Iterable, Mapping, Sequence
    from typing import Any

    Solve = Callable[[list[Formula]], dict[Var, Any] | None]

Sum = tuple[list[tuple[Var, int]], int]


class Extent:
    """The address `first`, or `count` addresses from there on that are `stride` apart."""

    __slots__ = ("count", "first", "high", "low", "stride", "variables")

    def __init__(self, first: Var, count: Var | None = None, stride: int = 1) -> None:
        self.first = first
        self.count = count
        self.stride = stride
        self.variables = (first, count) if count else (first,)
        start: Sum = ([(first, 1)], 0)
        end: Sum = ([(first, 1), (count, stride)], -stride) if count else start
        self.low, self.high = (start, end) if stride > 0 else (end, start)

    def addresses(self, values: Mapping[Var, int]) -> range:
        """In ascending order."""
        first, count = values[self.first], values[self.count] if self.count else 1
        found = range(first, first + count * self.stride, self.stride)
        return found if self.stride > 0 else found[::-1]


class Repetition(Symbol):
    """Rounds of `width` cells each, as many as the first argument says.

    `blocks` pairs the position of each argument that is a first address with its stride.
    """

    __slots__ = ("blocks", "width")
    blocks: list[tuple[int, int]]
    width: int

    def build(
        self, args: Sequence[int], integer_nil: int, fresh: int
    ) -> tuple[list[tuple[Cell, tuple[int, ...]]], int]:
        """The cells, with new locations from `fresh` on, and the next location that is new."""
        raise NotImplementedError


def placed(formulas: list[Formula], extents: list[Extent], solve: Solve) -> dict[Var, Any] | None:
    """A solution in which the extents are disjoint, if `solve` finds one."""
    anchors = [v for f in formulas for v in f.variables if v.sort is not INT or has_theory(f)]
    numbers, split = independent(formulas, [(INT.nil, *anchors), *[e.variables for e in extents]])
    parts = {number: (own, list[Extent]()) for number, own in split.items()}
    for extent, number in zip(extents, numbers[1:], strict=True):
        parts[number][1].append(extent)
    fixed, fixed_extents = parts.pop(0)
    while (values := _disjoint(fixed, fixed_extents, solve)) is not None:
        top = highest(fixed_extents, values)
        for number, (own, own_extents) in parts.items():
            above = [_less(([], top), extent.low) for extent in own_extents]
            if (more := _disjoint(own + above, own_extents, solve)) is None:
                fixed, fixed_extents = fixed + own, fixed_extents + own_extents
                del parts[number]
                break
            values = more | values
            top = max(top, highest(own_extents, values))
        else:
            return values
    return None


def highest(extents: Iterable[Extent], values: Mapping[Var, int]) -> int:
    return max([0, *(extent.addresses(values)[-1] for extent in extents)])


def independent(
    formulas: Sequence[Formula], groups: Sequence[Sequence[Var]]
) -> tuple[list[int], dict[int, list[Formula]]]:
    """The part that each group of variables belongs to, and the formulas of each part.

    Parts share only constants, whose equations each of them gets. The first group is in part 0.
    """
    constants = {f.variables[0]: f for f in formulas if _is_constant(f)}
    everything = [*groups, *[formula.variables for formula in formulas]]
    numbers = _part_numbers([[v for v in group if v not in constants] for group in everything])
    for index, formula in enumerate(formulas, len(groups)):
        if all(variable in constants for variable in formula.variables):
            numbers[index] = 0
    parts: dict[int, dict[Formula, None]] = {}
    for index, group in enumerate(everything):
        part = parts.setdefault(numbers[index], {})
        part.update({constants[variable]: None for variable in group if variable in constants})
        if index >= len(groups):
            part[formulas[index - len(groups)]] = None
    return numbers[: len(groups)], {number: list(part) for number, part in parts.items()}


def _part_numbers(groups: list[list[Var]]) -> list[int]:
    """For each group, the position of the first that shared variables connect it with."""
    connected: Partition[Var] = Partition()
    for group in groups:
        for variable in group[1:]:
            connected.merge(group[0], variable)
    first: dict[Var, int] = {}
    return [
        first.setdefault(connected.find(group[0]), index) if group else index
        for index, group in enumerate(groups)
    ]


def _is_constant(formula: Formula) -> bool:
    is_equation = isinstance(formula, Linear) and formula.relation == "=" and not formula.modulus
    return is_equation and len(formula.variables) == 1


def extents_of(cells: Iterable[Atom], used: Container[Var]) -> list[Extent]:
    """Those of cells and loops whose addresses are among the `used` integers."""
    found = []
    for cell in cells:
        if isinstance(cell.symbol, Repetition):
            found += [Extent(cell.args[i], cell.args[0], k) for i, k in cell.symbol.blocks]
        elif cell.args[0].sort is INT and cell.args[0] in used:
            found.append(Extent(cell.args[0]))
    return found


def _disjoint(
    formulas: list[Formula], extents: list[Extent], solve: Solve
) -> dict[Var, Any] | None:
    """Each collision is settled greedily. Only if that fails are both orders kept open."""
    greedy: list[Formula] = []
    collisions: list[list[Formula]] = []
    values = solve(formulas)
    while values is not None and (orders := _collision(extents, values)):
        collisions.append(orders)
        for order in orders:
            if (values := solve([*formulas, *greedy, order])) is not None:
                greedy.append(order)
                break
        else:
            if (values := solve([*formulas, *map(disjunction, collisions)])) is not None:
                greedy = [o for orders in collisions for o in orders if holds(o, values)]
    return values


def _collision(extents: list[Extent], values: dict[Var, Any]) -> list[Formula]:
    """The ways to order the first two extents that overlap under these values, if any do."""
    for extent in extents:
        values.setdefault(extent.first, 0)
    ranges = sorted(((e.addresses(values), e) for e in extents), key=lambda pair: pair[0].start)
    for index, (lower, one) in enumerate(ranges):
        for upper, other in ranges[index + 1 :]:
            if upper[0] > lower[-1]:
                break
            if _overlap(lower, upper):
                return [_less(one.high, other.low), _less(other.high, one.low)]
    return []


def _overlap(lower: range, upper: range) -> bool:
    """Strided ranges may interleave. Their residues repeat within one stride's length."""
    return any(address in lower for address in upper[: lower.step])


def _less(left: Sum, right: Sum) -> Formula:
    return linear([*left[0], *[(v, -k) for v, k in right[0]]], left[1] - right[1] + 1, "<=")
