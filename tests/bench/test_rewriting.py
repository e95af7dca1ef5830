"""Scrambling and conversion keep a problem's meaning, as brute force sees it."""

from random import Random

import pytest

from slcomp_bench.checking.brute_force import search
from slcomp_bench.checking.entailment import Entailment
from slcomp_bench.errors import BenchError, Unsupported
from slcomp_bench.smtlib.dialects import to_2014, to_2018
from slcomp_bench.smtlib.scramble import scramble
from slcomp_bench.smtlib.sexpr import parse, parts, write
from slcomp_bench.smtlib.signature import signature_of

OLD = """(set-logic QF_S) (declare-sort T 0) (declare-sort U 0)
(declare-fun on () (Field T T)) (declare-fun aside () (Field T U)) (declare-fun z () (Field U U))
(define-fun first ((?x T) (?y T)) Space (tospace (tobool (walk ?x ?y))))
(define-fun walk ((?x T) (?y T)) Space (tospace (or (= ?x ?y)
    (exists ((?u T)) (tobool (ssep (pto ?x (ref on ?u)) (walk ?u ?y)))))))
(declare-fun a () T) (declare-fun b () T) (declare-fun u () U)
(assert (tobool {})) (assert (not (tobool {}))) (check-sat)"""


def is_refuted(script):
    return search(Entailment(parse(write(script))), 2000).counter_model is not None


@pytest.mark.parametrize(
    ("left", "right", "invalid"),
    [
        ("(pto a (sref (ref aside nil) (ref on b)))", "(first a b)", False),
        ("(pto a (sref (ref aside u) (ref on b)))", "(first a b)", True),
        ("(pto a (ref on nil))", "(walk a nil)", False),
        ("(pto a (ref on b))", "(walk a a)", True),
        ("(pto u (ref z nil))", "junk", False),
        ("(ssep emp junk)", "emp", True),
    ],
)
def test_2014_keeps_its_meaning(left, right, invalid):
    script = parse(OLD.format(left, right))
    copies = [scramble(script, Random(seed)) for seed in range(4)]
    assert [is_refuted(it) for it in [script, to_2018(script), *copies]] == [invalid] * 6


@pytest.mark.parametrize(
    ("left", "right", "invalid"),
    [
        ("(sep (len a b i) (len b c j))", "(len a c (+ i j))", False),
        ("(sep (len a b i) (len b c j))", "(len a c (- i j))", True),
        ("(and (< i j) (ls a b))", "(exists ((c L) (j Int)) (and (= c b) (len a c j)))", False),
        ("(ls a b)", "(sep (exists ((b L)) (ls a b)) (ls b c))", True),
    ],
)
def test_scrambling_2018_keeps_its_meaning(lists, left, right, invalid):
    script = parse(lists(left, right))
    assert [is_refuted(scramble(script, Random(seed))) for seed in range(6)] == [invalid] * 6


@pytest.mark.parametrize(("end", "invalid"), [("nil", False), ("c", True)])
def test_2018_keeps_its_meaning_in_the_dialect_of_2014(lists, end, invalid):
    script = parse(lists(f"(sep (ls a b) (ls b {end}))", f"(ls a {end})"))
    with pytest.raises(Unsupported, match="no 2014 form"):
        to_2014(script)
    old = to_2014([command for command in script if "Int" not in write([command])])
    assert "tobool" in write(old)
    assert is_refuted(old) == invalid


def test_no_name_survives_and_parameters_move(lists):
    script = parse(lists("(let ((|odd name| a)) (ls |odd name| |b|))", "(len a b 2)"))
    names = {*signature_of(script).names(), "x", "y", "u", "n", "|odd name|"}
    orders = set()
    for seed in range(8):
        copy = scramble(script, Random(seed))
        assert copy == scramble(script, Random(seed))
        assert not names & {part for _, part in parts(copy) if isinstance(part, str)}
        definition = list(signature_of(copy).definitions.values())[1]
        orders.add([sort for _, sort in definition.params].index("Int"))
    assert len(orders) > 1


def test_copies_carry_the_corrected_label_and_spare_the_originals(bench, problems, tmp_path):
    folder = problems("slrd_entl", **{"dll-vc06": ("unsat", "")})
    assert bench("scramble", folder, "-o", tmp_path / "out")[0] == 0
    assert "(set-info :status sat)" in (tmp_path / "out/slrd_entl/dll-vc06.smt2").read_text()
    assert bench("scramble", folder, "-o", folder.parent)[0] == 2
    assert ":status unsat" in (folder / "dll-vc06.smt2").read_text()


def test_a_constructor_called_nil_is_renamed_and_the_null_pointer_is_not():
    script = parse(
        "(declare-sort Loc 0) (declare-datatype List (par (T) ((nil) (cons (head T)))))"
        "(assert (= (as nil (List Int)) nil)) (assert (pto (as nil Loc) 0))"
    )
    assert write(scramble(script, Random(0))).count("nil") == 1


def test_run_gives_the_solver_a_scrambled_copy(bench, lists, tmp_path):
    (tmp_path / "p.smt2").write_text("(set-info :status sat)" + lists("emp", "emp"))
    reader = "names=sh -c 'grep -qw len $0 && echo sat || echo unsat' {file}"
    assert bench("run", tmp_path, "--solver", reader)[0] == 0
    assert bench("run", tmp_path, "--solver", reader, "--scramble", 0)[0] == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n(a (b)", "f:2: this \\( is never"),
        ("(a))", "f:1: expected a"),
        ("(a |b)", "this \\| is never"),
    ],
)
def test_damaged_text_is_reported_with_its_line(text, message):
    with pytest.raises(BenchError, match=message):
        parse(text, "f")


def test_a_malformed_command_gets_a_message(bench, tmp_path):
    (tmp_path / "p.smt2").write_text("(assert (exists (x) ()))")
    code, output = bench("scramble", tmp_path, "-o", tmp_path / "out")
    assert code == 2
    assert "p.smt2: malformed" in output
