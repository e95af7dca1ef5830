"""`--strategy paper`: the procedure of Ta, Le, Khoo and Chin, and nothing else."""

import pickle
import re
from pathlib import Path

import pytest

import slsolver

EXAMPLE = Path(__file__).parents[2] / "examples" / "tmp_entails_ls.smt2"
LISTS = r"""data node { node next; };
pred ls(x, y) := x = y \/ (exists u. x->node{u} * ls(u, y));
pred len(x, y, n) := x = y & n = 0 \/ (exists u. x->node{u} * len(u, y, n - 1));
"""


def solved(problem, **options):
    with slsolver.Solver(strategy="paper", steps=30_000, **options) as solver:
        return solver.check(problem)


def test_the_motivating_example_uses_a_hypothesis_from_another_branch():
    result = solved(slsolver.read(EXAMPLE))
    assert (result.verdict, result.certified) == ("unsat", True)
    text = pickle.loads(pickle.dumps(result)).explain()
    assert "(AH) apply H1 [mutual induction link]" in text
    rules = set(re.findall(r"^\W+\((\S+)\) ", text, re.MULTILINE))
    assert rules == {"Ind", "AH", "PR", "*->", "*P", "existsR", "|-pure"}


def test_a_single_path_has_no_such_link():
    result = solved(slsolver.read(EXAMPLE), mutual=False)
    assert result.verdict == "unsat"
    assert "mutual" not in result.explain()


def test_a_chain_is_out_of_reach_without_mutual_induction():
    run = r"""pred run(x, y) := x = y \/ (exists u. x->node{u} * ls(u, y))
        \/ (exists u, v. x->node{u} * u->node{v} * ls(v, y));"""
    chain = "run(a, b) * run(b, c) * run(c, d) * run(d, e) |- ls(a, e)"
    problem = slsolver.parse_entailment(chain, LISTS + run)
    assert solved(problem).verdict == "unsat"
    assert solved(problem, mutual=False).verdict == "unknown"


@pytest.mark.parametrize(
    "entailment",
    [
        "ls(x, y) * ls(y, z) |- ls(x, z)",
        "len(x, y, n) |- ls(x, y)",
        "x->node{y} * x->node{z} |- ls(y, z)",
        r"x->node{y} |- emp \/ ls(x, y)",
    ],
)
def test_pure_queries_go_to_the_back_end(entailment):
    result = solved(slsolver.parse_entailment(entailment, LISTS))
    assert result.verdict == "unsat"
    assert result.statistics["backend-queries"] > 0


def test_it_finds_no_models():
    result = solved(slsolver.parse_entailment("ls(x, y) |- ls(y, x)", LISTS))
    assert result.verdict == "unknown"


def test_it_takes_only_symbolic_heaps():
    result = solved(slsolver.read(EXAMPLE.with_name("wand.smt2")))
    assert (result.verdict, result.reason) == (
        "unknown",
        "the paper's prover takes only symbolic heaps",
    )


def test_frames_are_found_by_the_default_search():
    call = slsolver.parse_entailment("ls(x, y) * ls(z, nil) |- ls(x, y)", LISTS)
    assert slsolver.Solver(strategy="paper").frame(call).verdict == "found"


def test_an_unknown_strategy_is_refused():
    with pytest.raises(ValueError, match="choose from default, paper"):
        slsolver.Solver(strategy="songbird")
