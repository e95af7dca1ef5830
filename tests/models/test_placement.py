"""Placing blocks of addresses, against enumeration."""

from itertools import product
from random import Random

import pytest

from slsolver.kernel.terms.formulas import holds, linear
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.models.placement import Extent, independent, placed
from slsolver.pure.solver import PureSolver

LIMIT = 5


def solve(formulas):
    return PureSolver().context(formulas).model()


def are_disjoint(extents, values):
    addresses = [address for extent in extents for address in extent.addresses(values)]
    return len(set(addresses)) == len(addresses)


@pytest.mark.parametrize("seed", range(60))
def test_blocks_are_placed_whenever_they_fit(seed):
    random = Random(seed)
    starts, counts = [[Var(name, INT) for _ in range(3)] for name in ("start", "count")]
    lengths = {count: random.randint(1, 3) for count in counts}
    extents = [Extent(s, c, random.choice([1, -1])) for s, c in zip(starts, counts, strict=True)]
    formulas = [linear([(count, 1)], -length, "=") for count, length in lengths.items()]
    for start in starts:
        formulas += [linear([(start, -1)], 0, "<="), linear([(start, 1)], -LIMIT, "<=")]
    for _ in range(random.randint(0, 3)):
        one, other = random.sample(starts, 2)
        relation = random.choice(["<=", "="])
        formulas.append(linear([(one, 1), (other, -1)], random.randint(-2, 2), relation))

    def is_right(values):
        return all(holds(formula, values) for formula in formulas) and are_disjoint(extents, values)

    points = product(range(LIMIT + 1), repeat=3)
    fits = any(is_right(lengths | dict(zip(starts, point, strict=True))) for point in points)
    values = placed(formulas, extents, solve)
    assert (values is not None) == fits
    assert values is None or is_right(values)


def test_strided_blocks_may_interleave():
    even, odd, count = [Var(name, INT) for name in ("even", "odd", "count")]
    formulas = [linear([(even, 1), (odd, -1)], 1, "="), linear([(count, 1)], -50, "=")]
    extents = [Extent(even, count, 2), Extent(odd, count, 2)]
    assert are_disjoint(extents, placed(formulas, extents, solve))


def test_parts_share_only_constants():
    a, b, c, k = [Var(name, INT) for name in "abck"]
    constant, bound = linear([(k, 1)], -4, "="), linear([(b, 1), (k, -1)], 0, "<=")
    order = linear([(a, 1), (c, -1)], 0, "<=")
    numbers, parts = independent([constant, bound, order], [[a, k], [b], [c]])
    assert numbers == [0, 1, 0]
    assert parts == {0: [constant, order], 1: [constant, bound]}
