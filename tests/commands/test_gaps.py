"""After a pipe has refused an assertion that may be valid, it claims no model."""

import pytest

from tests.support.scripts import Pipe

FALSE_IN_FLOATS = "(assert (= RNE RTZ))"
CELLS = "(declare-heap (Int Int))(assert (sep (pto 1 2) (pto 3 4)))"


def replies(script):
    return ["error" if reply.startswith("(error") else reply for reply in Pipe()(script)]


def verdicts(script):
    return [reply for reply in replies(script) if reply != "error"]


@pytest.mark.parametrize(
    "refused",
    [
        FALSE_IN_FLOATS,
        '(assert (str.in_re "a" re.none))',
        "(assert (let ((m RNE)) (= m RTZ)))",
        "(assert (forall ((r Float32)) (distinct r r)))",
        "(assert (if true false false))",
        "(declare-const b (_ FloatingPoint 8 24))(assert (distinct b b))",
        "(declare-const l (List Int))(assert (distinct l l))",
        "(define-fun no () Bool (= RNE RTZ))(assert no)",
        "(define-fun-rec f ((n Int)) Int (to_int pi))(assert (= (f 1) 2))",
        "(define-funs-rec ((p () Bool) (q () Bool)) ((not q) (and p (= RNE RNE))))",
        "(declare-heap (Real Int))",
        f"{FALSE_IN_FLOATS}(push 1)(pop 1)",
        "(set-option :global-declarations true)(push 1)(declare-const r Float32)(pop 1)"
        "(assert (distinct r r))",
    ],
)
def test_only_a_proof_counts(refused):
    script = f"{refused}(check-sat)(get-model)(assert false)(check-sat)"
    assert replies(script)[-3:] == ["unknown", "error", "unsat"]


@pytest.mark.parametrize("undo", ["(pop 1)", "(reset-assertions)", "(reset)"])
def test_it_ends_when_the_assertion_would(undo):
    assert verdicts(f"(push 2){FALSE_IN_FLOATS}(check-sat){undo}(check-sat)") == ["unknown", "sat"]


@pytest.mark.parametrize(
    "refused",
    [
        "(assert nope)",
        "(assert 1)",
        "(declare-const r Float32)",
        "(check-sat-assuming ((= RNE RTZ)))",
    ],
)
def test_what_asserts_nothing_valid_leaves_no_gap(refused):
    assert replies(f"{refused}(check-sat)") == ["error", "sat"]


def test_the_reason_is_given():
    reason = Pipe()(f"{FALSE_IN_FLOATS}(check-sat)(get-info :reason-unknown)")[-1]
    assert "not supported has been left out" in reason


def test_a_frame_stands_but_not_a_reply_that_rests_on_a_model():
    requests = "(get-frame F () (pto 1 2))(get-frame F () (pto 1 5))(get-biabduct M F () (pto 5 6))"
    frame, *others = verdicts(CELLS + FALSE_IN_FLOATS + requests)
    assert frame.startswith("((define-fun F") and others == ["fail", "fail"]


@pytest.mark.parametrize(
    "definition",
    [
        "(define-fun-rec f ((n Int)) Int (+ nope 1))",
        "(define-fun-rec f ((n Int)) Int (< (f n) 1))",
        "(define-funs-rec ((f ((n Int)) Int) (g () Int)) (g nope))",
    ],
)
def test_a_definition_that_fails_leaves_no_function(definition):
    again = "(define-fun-rec f ((n Int)) Int 3)(assert (= (f 1) 2))(check-sat)"
    assert replies(f"{definition}(assert (= (f 1) 2)){again}") == ["error", "error", "unsat"]


def test_a_predicate_of_2014_that_cannot_be_read_is_never_left_without_a_body():
    pipe = Pipe()
    pipe("(set-logic QF_S)(declare-sort T 0)(declare-fun x () T)(declare-fun n () (Field T T))")
    pipe("(define-fun p ((a T)) Space (tospace (tobool (q a))))(assert (tobool (p x)))")
    assert all("undeclared symbol 'q'" in reply for reply in pipe("(check-sat)(check-sat)"))
    assert pipe("(define-fun q ((a T)) Space (tospace false))(check-sat)") == ["unsat"]
