from itertools import islice
from pathlib import Path

import pytest

from slsolver.syntax import infix
from slsolver.syntax.smtlib import parse_problem, read_problem
from slsolver.syntax.write_smtlib import write_problem
from tests.support import brute_force

PRELUDE = "(declare-sort L 0) (declare-heap (L L)) (declare-const x L) (declare-const y L)"
EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.smt2"))


def truth_table(problem):
    models = islice(brute_force.candidates(problem, 1), 200)
    return [brute_force.satisfies(problem, model) for model in models]


@pytest.mark.parametrize(
    "commands",
    [
        "(assert (let ((outer x)) (exists ((x L)) (and (distinct x outer) (pto outer x)))))",
        "(assert (exists ((t L))"
        " (let ((p (pto x t)) (q (= x y))) (or (and p q) (sep p (not q))))))",
        "(assert (let ((e (exists ((u L)) (let ((p (pto u x))) (or p p))))) (and e (sep e true))))",
        "(define-fun p ((x L)) Bool (pto x y)) (assert (p x))",
        "(define-fun |a b| ((|1| L) (emp L)) Bool (pto |1| emp)) (assert (|a b| x sep.nil))",
        "(define-fun nil () Bool (= x y)) (assert (and nil (wand sep.emp (pto x sep.nil))))",
        "(declare-datatype O ((none) (some (it L)))) (declare-const o O)"
        "(assert (and ((_ is some) o) (distinct o none) (= o (some x)) (< (- 1) (abs -2))))",
        "(define-fun cell ((a L) (b L)) Bool (pto a b))"
        "(define-funs-rec ((even ((a L)) Bool) (odd ((a L)) Bool))"
        " ((or emp (exists ((u L)) (sep (cell a u) (odd u))))"
        "  (exists ((u L)) (sep (cell a u) (even u)))))"
        "(define-fun top ((a L)) Bool (not (odd a))) (assert (top x))",
    ],
)
def test_conversion_keeps_the_meaning(commands):
    problem = parse_problem(f"{PRELUDE} {commands} (check-sat)")
    table = truth_table(problem)
    assert set(table) == {True, False}
    assert truth_table(parse_problem(write_problem(problem))) == table


def test_the_2014_dialect_is_written_in_2018_terms():
    problem = parse_problem(
        """(set-logic QF_S) (declare-sort T 0)
        (declare-fun up () (Field T T)) (declare-fun down () (Field T T)) (declare-fun x () T)
        (define-fun maybe ((a T)) Space (tospace (or (= a nil) (tobool (pto a (ref down a))))))
        (assert (tobool (maybe x))) (check-sat)"""
    )
    script = write_problem(problem)
    assert "declare-heap" in script
    assert "tobool" not in script
    assert truth_table(parse_problem(script)) == truth_table(problem)


def test_names_that_clash_in_smtlib_are_made_unique():
    problem = infix.parse_problem(
        """data Int { Int sep; } data b { Int sep; }
        pred b(sep) := sep->b{nil};  checksat b(b) * and->Int{let};"""
    )
    converted = parse_problem(write_problem(problem))
    assert [c.name for c in converted.constants] == ["b", "and_1", "let"]
    assert truth_table(converted) == truth_table(problem)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_converting_twice_changes_nothing(path):
    once = write_problem(parse_problem(write_problem(read_problem(path))))
    assert write_problem(parse_problem(once)) == once


def test_shared_and_deep_terms_stay_small():
    step = "(exists ((u L)) (let ((f (sep f f (pto u x)))) "
    text = f"{PRELUDE} (assert (let ((f emp)) {step * 1_200} f {'))' * 1_200})) (check-sat)"
    script = write_problem(parse_problem(text))
    assert len(script) < 2 * len(text)
    assert write_problem(parse_problem(script)) == script


def test_the_name_of_a_command_is_not_written_as_a_symbol():
    assert "(declare-const push_1 Int)" in write_problem(infix.parse_problem("checksat push > 0;"))
