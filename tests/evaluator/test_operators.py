"""The operators on values, and the values of each sort."""

import pytest

from slsolver.kernel.terms.model import FiniteMap, Sequence, array, samples
from slsolver.kernel.terms.operators import apply
from slsolver.kernel.terms.symbols import ARRAY, BAG, BOOL, INT, SEQUENCE, SET, applied


def seq(*items):
    return Sequence(items)


@pytest.mark.parametrize(
    ("op", "args", "expected"),
    [
        ("div", (-7, 2), -4),
        ("div", (-7, -2), 4),
        ("mod", (-7, -2), 1),
        ("div", (1, 0), None),
        ("mod", (1, 0), None),
        ("bag.make", (3, -1), FiniteMap({})),
        (
            "bag.difference_subtract",
            (FiniteMap({1: 1, 2: 3}), FiniteMap({1: 2, 2: 1})),
            FiniteMap({2: 2}),
        ),
        ("seq.nth", (seq(4, 5), -1), None),
        ("seq.nth", (seq(4, 5), 2), None),
        ("seq.extract", (seq(4, 5, 6), 1, 9), seq(5, 6)),
        ("seq.extract", (seq(4, 5, 6), -1, 9), seq()),
        ("seq.extract", (seq(4, 5, 6), 0, -1), seq()),
        ("seq.update", (seq(4, 5, 6), 2, seq(7, 8)), seq(4, 5, 7)),
        ("seq.update", (seq(4, 5), 2, seq(7)), seq(4, 5)),
        ("seq.update", (seq(4, 5), -1, seq(7)), seq(4, 5)),
        ("seq.contains", (seq(), seq()), True),
        ("seq.contains", (seq(4, 5, 6), seq(4, 6)), False),
    ],
)
def test_edges(op, args, expected):
    assert apply(op, None, INT, args) == expected


def test_an_array_over_a_finite_index_has_one_table():
    sort = applied(ARRAY, BOOL, INT)
    assert array({False: 1, True: 1}, 0, sort) == array({}, 1, sort)
    assert array({False: 2}, 1, sort) == array({True: 1}, 2, sort)
    assert array({False: 2}, 1, sort) != array({True: 2}, 1, sort)


@pytest.mark.parametrize(
    ("sort", "size"),
    [
        (BOOL, 2),
        (applied(SET, BOOL), 4),
        (applied(SET, applied(SET, BOOL)), 16),
        (applied(ARRAY, applied(SET, BOOL), BOOL), 16),
        (applied(ARRAY, INT, BOOL), 20),
        (applied(BAG, BOOL), 20),
        (applied(SEQUENCE, BOOL), 20),
        (applied(SET, INT), 20),
    ],
)
def test_samples_are_distinct_and_fall_short_only_of_a_finite_sort(sort, size):
    values = samples(sort, 20)
    assert len(values) == len(set(values)) == size
