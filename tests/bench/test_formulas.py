"""The brute force that the fuzzer trusts: the values of terms, and formulas on sets of heaps."""

from itertools import product
from random import Random

import pytest

from scripts.fuzzing.formulas import Formula
from scripts.fuzzing.heap_sets import Universe
from slcomp_bench.checking.terms import Meaning, Undefined
from slcomp_bench.smtlib.sexpr import parse, parse_term
from slcomp_bench.smtlib.signature import signature_of

DECLARATIONS = """(declare-datatype List ((none) (cons (first Int) (rest List))))
(define-fun-rec size ((s List)) Int (match s ((none 0) ((cons h t) (+ 1 (size t))))))"""
ABC = "(seq.++ (seq.unit 1) (seq.unit 2) (seq.unit 3))"


def value(text):
    return Meaning(signature_of(parse(DECLARATIONS))).value(parse_term(text), {})


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("(div (- 7) 2)", -4),
        ("(div (- 7) (- 2))", 4),
        ("(mod (- 7) (- 2))", 1),
        ("(set.card (set.minus (set.insert 1 2 2 (set.singleton 3)) (set.singleton 1)))", 2),
        ("(bag.card (bag.union_disjoint (bag 1 2) (bag 1 1) (bag 5 (- 1))))", 3),
        ("(bag.count 1 (bag.union_max (bag 1 2) (bag 1 1)))", 2),
        ("(= (bag.difference_subtract (bag 1 1) (bag 1 2)) (as bag.empty (Bag Int)))", True),
        (f"(seq.extract {ABC} 1 5)", (2, 3)),
        (f"(seq.extract {ABC} (- 1) 5)", ()),
        (f"(seq.update {ABC} 2 {ABC})", (1, 2, 1)),
        (f"(seq.contains {ABC} (seq.rev (seq.extract {ABC} 0 2)))", False),
        ("(let ((a ((as const (Array Int Int)) 0))) (= a (store (store a 1 5) 1 0)))", True),
        ("(size (cons 4 (cons 4 none)))", 2),
        ("(forall ((e Int)) (=> (set.member e (set.singleton 70)) (< e 70)))", False),
        ("(or (= (first none) 1) true)", True),
    ],
)
def test_terms_have_their_standard_values(term, expected):
    assert value(term) == expected


@pytest.mark.parametrize("term", ["(first none)", "(div 1 0)", f"(seq.nth {ABC} (- 1))"])
def test_an_unspecified_value_is_not_guessed(term):
    with pytest.raises(Undefined):
        value(term)


def test_sets_of_heaps_combine_as_their_members_do():
    universe, random = Universe({"a": [1, 2], "b": [1], "c": [1, 2, 3], "d": [1]}), Random(0)
    heaps = list(universe.members(universe.everything))
    assert [len(heap) for heap in heaps] == sorted(map(len, heaps))
    for density in (0.05, 0.3, 0.9):
        sets = [sum(1 << n for n in range(48) if random.random() < density) for _ in range(2)]
        ones, others = (list(universe.members(it)) for it in sets)
        unions = [a | b for a, b in product(ones, others) if not a.keys() & b.keys()]
        for heap in heaps:
            assert universe.has(universe.sep(*sets), heap) == (heap in unions)
            extended = [heap | it for it in ones if not heap.keys() & it.keys()]
            assert universe.has(universe.wand(*sets), heap) == all(it in others for it in extended)


@pytest.mark.parametrize(
    ("left", "right", "is_valid"),
    [
        ("(sep (ls a b) (ls b c))", "(ls a c)", False),
        ("(and (ls a b) (back b a) (distinct a b))", "(not emp)", True),
        ("(pto a (node b))", "(wand (ls b nil) (ls a nil))", True),
        ("emp", "(wand (ls a b) (or emp (pto a (node b))))", False),
        ("(wand (not emp) false)", "false", True),  # there is always room for another cell
        ("(spin a)", "(= a nil)", True),
        (
            "true",
            "(exists ((u L)) (and (distinct u a b c nil) (wand (pto u (node u)) false)))",
            False,
        ),
    ],
)
def test_formulas_with_predicates_get_a_model_only_if_they_have_one(lists, left, right, is_valid):
    assert (Formula(parse(lists(left, right))).find_model(200_000) is None) == is_valid


def test_nil_of_a_declared_sort_is_not_the_address_zero():
    text = """(declare-sort L 0) (declare-heap (L L) (Int Int)) (declare-const a L)
    (assert (and (pto 0 0) (wand (pto (as nil L) a) false)))"""
    assert Formula(parse(text)).find_model(10_000).heap == {0: 0}
