"""The adapters, against programs that behave as the peers do."""

import pytest

from slcomp_bench.running.campaign import plan
from slcomp_bench.running.process import Run
from slcomp_bench.running.solvers import solver_from
from slcomp_bench.smtlib.dialects import to_2018
from slcomp_bench.smtlib.sexpr import parse
from slcomp_bench.suite import Problem

OLD = b"""(set-logic QF_S) (declare-sort T 0) (declare-fun f () (Field T T)) (declare-fun x () T)
(assert (tobool (pto x (ref f nil)))) (check-sat)"""


def answer(solver, content):
    return plan([solver_from(solver)], [Problem("toys/$(a b).smt2", content, None)], 30)[0].run()


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")

    def program(name, body):
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)

    return program


@pytest.mark.parametrize(
    ("solver", "code", "stdout", "stderr", "status"),
    [
        ("cyclist", 255, "sat\n", "", "sat"),
        ("cyclist", 2, "", "Error in line 5, column 1\nFatal error: exception", "rejected"),
        ("cyclist", 2, "", "Fatal error: exception Stack_overflow", "crash"),
        ("spen", 0, "Total time (sec): 0.07\n\nunsat\n", "", "unsat"),
        ("spen", 0, "", "Error of level 1 in ll: bad number (1) of arguments", "rejected"),
        ("spen", -11, "", "", "crash"),
        ("slsolver", 0, "unknown\n", "slsolver: internal error (KeyError)\n", "crash"),
        ("slsolver", 1, '(error "problem.smt2:1:1: no")\n', "", "rejected"),
    ],
)
def test_output_is_read_in_each_solvers_way(solver, code, stdout, stderr, status):
    assert solver_from(solver).interpret(Run(code, False, 0, 0, 0, stdout, stderr))[0] == status


@pytest.mark.parametrize(
    ("denied", "verdict"),
    [("", "sat"), ("(assert (not (= x nil)))", "sat"), ("(assert (not (tobool emp)))", "unsat")],
)
def test_cyclist_gets_the_dialect_of_2018_and_each_problem_its_program(install, denied, verdict):
    reply = 'for last; do :; done; grep -q declare-heap "$last" && echo'
    install("sl_prove", f"{reply} unsat")
    install("sl_satcheck", f'[ "$1" != -IC ] || exit 2; {reply} sat')
    content = OLD.replace(b"(check-sat)", f"{denied}(check-sat)".encode())
    assert answer("cyclist", content).status == verdict


@pytest.mark.parametrize(("sort", "verdict"), [(b"SetLoc", "sat"), (b"SetLoc BagInt", "unsat")])
def test_spen_gets_its_own_files_as_they_are(install, sort, verdict):
    install("minisat", "")
    install("smtlib2sl", "exit 1")
    install("spen", 'if [ "$1" = -syn ]; then echo unsat; else echo sat; fi')
    assert answer("spen", sort).status == verdict


def test_spen_is_given_what_the_preprocessor_writes(install, lists):
    install("minisat", "")
    install("smtlib2sl", 'echo sat > "$2.spn"')
    install("spen", 'cat "$1"')
    assert answer("spen", OLD).status == "sat"
    assert answer("spen", lists("emp", "emp").encode()).status == "rejected"
    install("smtlib2sl", "exit 1")
    assert answer("spen", OLD).status == "rejected"


@pytest.mark.parametrize(
    ("denied", "verdict"), [("(distinct x (as nil L))", "unsat"), ("(_ emp L L)", "sat")]
)
def test_the_real_cvc5_reads_our_spelling(denied, verdict):
    pytest.importorskip("cvc5")
    text = f"""(set-logic QF_BSL) (set-info :status unknown) (declare-sort L 0) (declare-heap (L L))
    (check-sat) (declare-const x L) (assert (sep (pto x x))) (assert (not {denied})) (check-sat)"""
    assert answer("cvc5", text.encode()).status == verdict


@pytest.mark.parametrize("content", [b"(assert (and", b"(push)(assert false)(pop)(check-sat)"])
def test_what_cannot_be_converted_is_rejected_and_ends_no_run(install, content):
    install("sl_prove", "echo unsat")
    assert answer("cyclist", content).status == "rejected"


@pytest.mark.parametrize(
    ("written", "converted"),
    [
        ("(declare-datatype N ((c)))", "(declare-datatypes ((N 0)) (((c))))"),
        ("(assert (or emp sep.emp (as emp L L)))", f"(assert (or {'(_ emp L L)' * 3}))"),
        ("(assert (= (as sep.nil L) x))", "(assert (= (as nil L) x))"),
        ("(assert (let ((emp true)) emp))", "(assert (let ((emp true)) emp))"),
        ("(check-sat-assuming (p))(get-value (p))(assert q)", "(assert p)"),
        ("(assert p)(check-sat)(exit)(assert q)(check-sat)", "(assert p)"),
    ],
)
def test_a_peer_gets_the_last_query_as_the_competition_spells_it(written, converted):
    heap = "(declare-heap (L L))"
    assert to_2018(parse(heap + written)) == parse(f"{heap}{converted}(check-sat)")


def test_an_infix_file_reaches_slsolver_as_one():
    problem = Problem("toys/a.sb", b"checkentail emp |- emp;", None)
    assert plan([solver_from("slsolver")], [problem], 60)[0].run().status == "unsat"
