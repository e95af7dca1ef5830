"""The user's lemmas, and the diagnosis that leads to one."""

import pytest

import slsolver
from slsolver.syntax.write_smtlib import write_problem
from tests.support.documents import certified
from tests.support.scripts import EXAMPLES, LISTS, run

WITH = (EXAMPLES / "lemma.smt2").read_text()
WITHOUT = "".join(line for line in WITH.splitlines(True) if "declare-lemma" not in line)
SEGMENTS = r"""data node { node next; int key; };
pred ls(x, y) := x = y \/ (exists u. x->node{next: u} * ls(u, y));
"""
STEPS = 30_000


def test_a_lemma_finishes_a_proof_and_is_in_its_certificate():
    assert (certified(WITHOUT, STEPS), certified(WITH, STEPS)) == ("unknown", "unsat")
    assert certified(write_problem(slsolver.parse(WITH)), STEPS) == "unsat"


def test_a_lemma_serves_a_frame():
    asked = "(get-frame F () (within x (nodes s)))"
    with_lemma, without = (
        run("--steps", STEPS, text=text.partition("(assert (not")[0] + asked).stdout
        for text in (WITH, WITHOUT)
    )
    assert ("(pto handle (node x" in with_lemma, without) == (True, "fail\n")


def test_a_lemma_that_is_not_proved_is_an_error_and_is_not_assumed():
    false = "(declare-lemma back ((a Loc) (b Loc)) (ls a b) (ls b a))\n"
    done = run(text=f"{LISTS}{false}(assert (ls x y))(assert (not (ls y x)))(check-sat)")
    error, verdict = done.stdout.splitlines()
    assert ("the lemma back is refuted" in error, verdict, done.returncode) == (True, "sat", 1)
    assert "the lemma roomy is not proved" in run("--steps", 20, text=WITH).stdout
    result = slsolver.Solver().check(slsolver.parse(f"{LISTS}{false}(check-sat)"))
    assert (result.verdict, result.reason) == ("unknown", "the lemma back is refuted")


def test_a_lemma_is_popped():
    true = "(declare-lemma same ((a Loc)) (ls a a) (ls a a))"
    assert run(text=f"{LISTS}(push 1){true}(pop 1){true}").stdout == ""
    assert "already declared" in run(text=f"{LISTS}{true}{true}").stdout


def test_an_infix_lemma_has_variables_of_its_own():
    question = "checkentail ls(x, y) * ls(y, lemma) |- ls(x, lemma);"
    assert (
        run(text=f"{SEGMENTS}lemma step: x->node{{y, lemma}} |- ls(x, y); {question}").stdout
        == "unsat\n"
    )
    done = run(text=f"{SEGMENTS}lemma back: ls(x, y) |- ls(y, x); {question}")
    assert ":3:" in done.stderr + done.stdout
    assert "the lemma back is refuted" in done.stderr + done.stdout


def test_the_stuck_goal_can_be_pasted_in():
    lines = run("--steps", STEPS, "--explain", text=WITHOUT).stdout.splitlines()
    assert lines[-1].startswith("(declare-lemma helper")
    assert len(slsolver.parse(f"{WITHOUT}{lines[-1]}(check-sat)").lemmas) == 1


@pytest.mark.parametrize(
    ("entailment", "remark"),
    [
        (
            "x->node{y, 1} |- x->node{y, 1} * y->node{nil, 1}",
            "No part of the heap is y->node{nil, 1}.",
        ),
        ("x->node{y, 1} |- ls(x, y) * x->node{y, 1} & x != y", "beside those before it"),
        ("x->node{y, 1} * y->node{x, 1} |- x->node{y, 1}", "some cells are left over"),
        ("x->node{y, 1} |- exists k. x->node{y, k} & k > 0 & k > 1", "right side is 1 < k."),
        ("x->node{y, 1} |- x->node{y, k}", "Only the right side has k"),
    ],
)
def test_a_counter_model_says_what_fails(entailment, remark):
    assert (
        remark in slsolver.Solver().check(slsolver.parse_entailment(entailment, SEGMENTS)).explain()
    )


def test_a_pipe_can_ask_for_the_explanation():
    script = f"{LISTS}(assert (ls x y))(assert (not (ls y x)))(check-sat)(get-info :explanation)"
    assert "No part of the heap is ls(y, x)." in run(text=script).stdout
