from random import Random

import pytest

from scripts.fuzzing.shrink import shrink
from slcomp_bench.checking.brute_force import Structure, is_counter_model, search
from slcomp_bench.checking.entailment import Entailment
from slcomp_bench.checking.slips import KINDS, slipped
from slcomp_bench.errors import Unsupported
from slcomp_bench.smtlib.sexpr import parse, write

VALID = [
    ("(sep (ls a b) (ls b nil))", "(ls a nil)"),
    ("(sep (ls a b) (ls b c) (pto c (node a)))", "(sep (ls a c) (pto c (node a)))"),
    ("(len a b i)", "(back a b)"),
    ("(and (> i 1) (len a b i))", "(exists ((u L)) (sep (len a u (- i 1)) (pto u (node b))))"),
    ("(pto a (node b))", "(and (distinct a nil) (pto a (node b)))"),
    ("(ls a b)", "(or (and (= a b) emp) (sep (exists ((u L)) (pto a (node u))) true))"),
    ("emp", "(exists ((u L) (v L)) (and (distinct u v a) (distinct u v nil) emp))"),
    # Their witnesses lie beyond what the search tries, so it must stay in doubt.
    ("emp", "(up 0)"),
    ("emp", "(exists ((m Int) (n Int)) (and (= (+ (* 3 m) (* 5 n)) 1) emp))"),
    ("emp", "(exists ((m Int) (n Int)) (and (> m 0) (> n 90) (< n m) emp))"),
]
INVALID = [
    ("(sep (ls a b) (ls b c))", "(ls a c)"),
    ("(back a b)", "(ls a b)"),
    ("(len a b i)", "(and (<= i 3) (len a b i))"),
    ("(and (>= i 0) emp)", "(and (< i 700) emp)"),
    ("(= a b)", "emp"),
    ("emp", "(spin a)"),
    ("(len a b i)", "(exists ((m Int)) (len a b (* 2 m)))"),
    ("emp", "(exists ((m Int)) (and (< i m) (< m j) emp))"),
    ("(ls a b)", "(exists ((u L)) (sep (pto a (node u)) (ls u b)))"),
]


@pytest.mark.parametrize(("left", "right"), VALID)
def test_a_valid_entailment_has_no_counter_model(lists, left, right):
    found = search(Entailment(parse(lists(left, right))), 8000)
    assert found.tried > 0
    assert found.counter_model is None


@pytest.mark.parametrize(("left", "right"), INVALID)
def test_an_invalid_entailment_has_one(lists, left, right):
    entailment = Entailment(parse(lists(left, right)))
    assert is_counter_model(entailment, search(entailment, 8000).counter_model, 8000)


def test_a_structure_must_satisfy_the_left_side_and_not_the_right(lists):
    entailment = Entailment(parse(lists("(pto a (node b))", "(ls a b)")))
    one, two = (1, "L"), (2, "L")
    for b, target, verdict in [(one, one, True), (two, two, False), (one, two, False)]:
        structure = Structure({"a": one, "b": b}, {one: ("node", (one, target))})
        assert is_counter_model(entailment, structure, 100) is verdict


@pytest.mark.parametrize("left", ["(wand emp emp)", "(and (ls a b) (ls b a))"])
def test_what_it_does_not_understand_is_refused(lists, left):
    with pytest.raises(Unsupported):
        Entailment(parse(lists(left, "emp")))


def test_slips_of_every_kind_change_one_command(lists):
    script = parse(lists("(sep (len a b 2) (len b c 1))", "(len a c 3)"))
    changes = [slipped(script, Random(seed)) for seed in range(40)]
    assert {kind for _, kind, _ in changes} == set(KINDS)
    for changed, _, _ in changes:
        (command,) = [new for old, new in zip(script, changed, strict=True) if old != new]
        assert command[0] == "assert" or command[1] == "len"


def test_shrinking_keeps_the_failure_and_drops_the_rest(lists):
    def fails(script):
        return "(ls a c)" in write(script)

    small = shrink(parse(lists("(ls a b)", "(and (> i 0) (sep (ls a c) (spin b)))")), fails)
    assert write(small[-4:]) == (
        "(declare-const a L)\n(declare-const c L)\n(assert (not (ls a c)))\n(check-sat)\n"
    )


@pytest.mark.parametrize(("reply", "finding"), [("unsat", "wrong"), ("unknown", "not refuted")])
def test_mutants_expose_a_solver_with_one_answer(bench, lists, tmp_path, reply, finding):
    (tmp_path / "p.smt2").write_text("(set-info :status unsat)" + lists(*VALID[0]))
    solver = f"stubborn=sh -c 'echo {reply}' {{file}}"
    kept = tmp_path / "kept"
    code, output = bench("mutate", tmp_path, "--count", 5, "--solver", solver, "--keep", kept)
    assert code == 1
    assert f"{finding}: stubborn on mutants/" in output
    assert any("; counter-model: " in path.read_text() for path in kept.rglob("*.smt2"))
