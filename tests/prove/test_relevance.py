"""Easy problems among many facts, as a verifier sends them. Effort is counted in steps."""

import pytest

from slsolver.kernel.rules import Induct
from slsolver.prove.analysis import Analysis
from slsolver.prove.goals import Goal
from slsolver.prove.relevance import unrelated
from slsolver.pure.solver import PureSolver
from slsolver.runtime.engine import Engine
from slsolver.runtime.inference import infer
from slsolver.runtime.options import Options
from slsolver.syntax.infix import parse_entailment, parse_question
from tests.support.notation import pure, sequent

DEFINITIONS = r"""
data node { node next; int key; };
pred ls(x, y) := x = y \/ (exists u. x->node{next: u} * ls(u, y));
"""


def verdict(entailment, steps):
    return Engine(Options(steps=steps)).check(parse_entailment(entailment, DEFINITIONS)).verdict


def each(template, count, between):
    return between.join(template.format(i, i + 1) for i in range(count))


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("ls(x,y) & u!=nil, x!=nil |- ls(x,y)", "u!=nil"),
        ("ls(x,y) & u!=z, n<=m |- ls(x,y)", "u!=z, n<=m"),
        ("ls(x,y) & u!=z, z!=y |- ls(x,y)", None),
        ("ls(x,y) & u!=z |- ls(x,z)", None),
        ("ls(x,y) & absent(u) |- ls(x,y)", None),
    ],
)
def test_which_facts_are_set_aside(goal, expected):
    found = unrelated(Goal(sequent(goal), Analysis(PureSolver())))
    assert found == (list(pure(expected)) if expected else [])


def test_a_contradiction_among_unrelated_facts_is_a_proof():
    assert verdict("ls(x, y) & i < j & j < i |- ls(y, x)", 1000) == "unsat"


def test_a_counter_model_meets_the_unrelated_facts():
    assert verdict("ls(x, y) & i + 7 < j |- ls(x, y) & x = y", 1000) == "sat"


def test_unrelated_facts_are_paid_for_only_once():
    facts = each("k{0} < k{1}", 300, " & ")
    assert verdict(f"ls(x, y) * ls(y, z) & {facts} |- ls(x, z)", 1500) == "unsat"


@pytest.mark.parametrize(("most", "expected"), [(80, "unsat"), (79, "sat")])
def test_a_chain_of_branches_needs_no_cases(most, expected):
    branches = each(r"(a{1} = a{0} + 2 \/ a{1} = a{0} - 1)", 40, " & ")
    entailment = f"x->node{{nil, a40}} & {branches} |- x->node{{nil, a40}} & a40 <= a0 + {most}"
    assert verdict(entailment, 20_000) == expected


def test_a_frame_costs_few_steps_for_each_cell():
    cells = each("x{0}->node{{x{1}, 0}}", 400, " * ")
    question = parse_question(f"{DEFINITIONS} inferframe {cells} |- x7->node{{x8, 0}};")
    assert infer(Engine(Options(steps=2000)), *question).verdict == "found"


@pytest.mark.parametrize("facts", ["", "& i < j"])
def test_the_induction_is_in_the_proof_once(facts):
    problem = parse_entailment(f"ls(x, y) * ls(y, z) {facts} |- ls(x, z)", DEFINITIONS)
    proof = Engine(Options(steps=2000)).check(problem).proof
    assert sum(isinstance(node.step, Induct) for node in proof.nodes()) == 1
