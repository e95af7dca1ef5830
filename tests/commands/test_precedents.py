"""A query that was asked before, under other names, needs no search and is still checked."""

from random import Random

import pytest

from slsolver.certificate.verify import verify
from slsolver.certificate.write import dumps
from slsolver.explain.text import explain
from slsolver.kernel.terms.problem import Problem
from slsolver.runtime import precedents
from slsolver.runtime.engine import Engine
from slsolver.runtime.options import Options
from slsolver.syntax.smtlib import parse_problem
from tests.support.scripts import HEAP, LS

DEFINITIONS = f"""{HEAP}{LS}(declare-fun f (Int) Int)
(define-fun-rec len ((a Loc) (k Int)) Bool (or (and (= a nil) (= k 0) emp)
  (exists ((u Loc)) (sep (pto a (node u)) (len u (- k 1))))))"""
NAMES = ["a b c m", "p q r n", "c a b n"]
CONSTANTS = "".join(f"(declare-const {name} Loc)" for name in "abcpqr")
CONSTANTS += "(declare-const m Int)(declare-const n Int)"
CHAIN = ["(ls {0} {1})", "(pto {1} (node {2}))"]
COUNTED = ["(pto {0} (node {1}))", "(len {1} {3})"]
QUESTIONS = {
    "a chain": ([*CHAIN, "(ls {2} nil)"], "true", "(ls {0} nil)", "unsat"),
    "a lasso": ([*CHAIN, "(ls {2} {0})"], "true", "(ls {0} nil)", "sat"),
    "an existential": (
        COUNTED,
        "(< 1 {3})",
        "(exists ((k Int)) (and (< {3} k) (len {0} k)))",
        "unsat",
    ),
    "a wrong length": (COUNTED, "(< 1 {3})", "(len {0} {3})", "sat"),
    "disjuncts": (CHAIN, "(= {2} nil)", "(or (ls {1} {0}) (ls {0} nil))", "unsat"),
    "any rest": (CHAIN, "true", "(sep (ls {0} {1}) true)", "unsat"),
    "no right side": ([*CHAIN, "(pto {1} (node {0}))"], "true", "false", "unsat"),
    "a function": (COUNTED, "(= (f {3}) 2)", "(len {0} 1)", "sat"),
}


def read(questions):
    """A problem for each question and its names, all over the same definitions."""
    text = ""
    for seed, (question, names) in enumerate(questions):
        atoms, fact, right, _ = question
        left = " ".join(Random(seed).sample(atoms, len(atoms)))
        text += f"(assert (and {fact} (sep {left}) (not {right})))".format(*names.split())
    whole = parse_problem(f"{DEFINITIONS}{CONSTANTS}{text}(check-sat)")
    return [
        Problem(whole.heap, whole.constants, (each,), whole.functions, whole.recursive)
        for each in whole.assertions
    ]


def forbid_search(monkeypatch):
    monkeypatch.setattr(Engine, "_by_sequents", lambda *_: pytest.fail("it searches"))


@pytest.mark.parametrize("name", QUESTIONS)
def test_under_other_names_and_in_another_order(name, monkeypatch):
    asked = [(QUESTIONS[name], names) for names in [NAMES[0], *NAMES]]
    engine, problems = Engine(Options(steps=100_000)), read(asked)
    for number, problem in enumerate(problems):
        if number == 2:
            forbid_search(monkeypatch)
        outcome = engine.check(problem)
        assert outcome.verdict == QUESTIONS[name][3]
        assert explain(problem, outcome)
        assert (
            verify(read(asked)[number], dumps(problem, outcome), Options(pure="backend"))
            == outcome.verdict
        )


@pytest.mark.parametrize("kept", [1, 200])
def test_a_dialogue_of_all_the_questions(kept, monkeypatch):
    monkeypatch.setattr(precedents, "MAX_PRECEDENTS", kept)
    asked = [(question, names) for question in QUESTIONS.values() for names in NAMES]
    Random(kept).shuffle(asked)
    engine = Engine(Options(steps=100_000))
    verdicts = [engine.check(problem).verdict for problem in read(asked)]
    assert verdicts == [question[3] for question, _ in asked]


@pytest.mark.parametrize("names", [("a chain", "a lasso"), ("a lasso", "a chain")])
def test_a_false_precedent_is_not_an_answer(names, monkeypatch):
    describe = precedents.Pattern.__init__

    def confuse(pattern, *arguments):
        describe(pattern, *arguments)
        pattern.key = "all the same"

    monkeypatch.setattr(precedents.Pattern, "__init__", confuse)
    asked = [(QUESTIONS[name], NAMES[0]) for name in (names[0], *names)]
    engine = Engine(Options(steps=100_000))
    verdicts = [engine.check(problem).verdict for problem in read(asked)]
    assert verdicts == [question[3] for question, _ in asked]
