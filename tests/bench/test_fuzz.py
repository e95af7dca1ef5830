"""A quick `make fuzz`, and the fuzzer's own checks against solvers that lie."""

from random import Random

import pytest

from scripts import fuzz
from scripts.fuzzing.client import Failure, Reply
from scripts.fuzzing.verdicts import FAMILIES, judge
from slcomp_bench.smtlib.sexpr import parse


def options(*flags):
    return fuzz.parser().parse_args(["--timeout", "120", *map(str, flags)])


@pytest.mark.parametrize("family", ["symbolic-heaps"])
def test_generated_problems_are_answered_as_brute_force_allows(family):
    tally, failures = fuzz.run_batch(options("--thorough", 15), (family, range(30)))
    assert not failures
    assert min(tally["sat"], tally["unsat"], tally["on both back ends"]) >= 2


@pytest.mark.parametrize("name", [name for name in FAMILIES if FAMILIES[name].brute_force])
def test_brute_force_refutes_a_solver_that_always_says_unsat(name):
    family = FAMILIES[name]
    scripts = [family.generate(Random(seed)) for seed in range(12)]
    refuted = [bool(family.brute_force(script).find_model()) for script in scripts]
    assert 2 <= sum(refuted) < len(scripts)
    with pytest.raises(Failure, match="wrong unsat"):
        judge(family, scripts[refuted.index(True)], [Reply("unsat")])


@pytest.mark.parametrize("family", ["symbolic-heaps", "connectives"])
@pytest.mark.parametrize(
    ("b", "cells", "is_model"),
    [
        (1, "(pto (as @L_1 L) (node (as @L_1 L)))", True),
        (2, "(pto (as @L_1 L) (node (as @L_2 L)))", False),
        (1, "sep.emp", False),
        (
            1,
            "(sep (pto (as @L_1 L) (node (as @L_1 L))) (pto (as @L_1 L) (node (as @L_1 L))))",
            False,
        ),
    ],
)
def test_a_printed_model_is_evaluated(family, b, cells, is_model):
    script = parse(
        """(declare-sort L 0) (declare-datatype N ((node (next L)))) (declare-heap (L N))
        (declare-const a L) (declare-const b L)
        (assert (pto a (node b))) (assert (not (and (distinct a b) (pto a (node b)))))"""
    )
    model = parse(
        f"""((define-fun a () L (as @L_1 L)) (define-fun b () L (as @L_{b} L)))
        (heap {cells} (= (as sep.nil L) (as @L_7 L)))"""
    )
    if is_model:
        assert judge(FAMILIES[family], script, [Reply("sat", model)]) == ["sat"]
    else:
        with pytest.raises(Failure, match="wrong sat"):
            judge(FAMILIES[family], script, [Reply("sat", model)])


def test_back_ends_must_agree():
    family = FAMILIES["sets"]
    with pytest.raises(Failure, match="disagree"):
        judge(family, family.generate(Random(0)), [Reply("sat"), Reply("unsat")])


@pytest.mark.parametrize(
    ("reaction", "kind"),
    [
        ("echo 'slsolver: internal error: rejected' >&2; echo unknown", "internal error: rejected"),
        ("exit 1", "the process ended"),
    ],
)
def test_a_fault_of_the_solver_is_shrunk_and_saved(tmp_path, reaction, kind):
    solver = tmp_path / "solver.sh"
    solver.write_text(
        f"""while read -r line; do case $line in
        *check-sat*) {reaction} ;; *echo*) echo '"end of reply"' ;; esac; done"""
    )
    chosen = options("--solver", f"sh {solver}", "--keep", tmp_path)
    assert fuzz.run_batch(chosen, ("sorts", range(1, 2)))[1] == {("sorts", kind): [1]}
    saved = fuzz.save_shrunk(chosen, "sorts", kind, 1).read_text()
    assert kind in saved
    assert "assert" not in saved
