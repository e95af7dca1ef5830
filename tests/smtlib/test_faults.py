"""Bad input gets a message with the cause and the place."""

import pytest

from slsolver.syntax import scanner, source
from slsolver.syntax.errors import InputError
from slsolver.syntax.limits import MAX_DEPTH, MAX_DIGITS
from slsolver.syntax.smtlib import parse_problem, read_problem
from tests.support.scripts import HEAP

NO_HEAP = "(declare-sort Loc 0)(declare-const x Loc)(declare-const i Int)\n"
WITH_HEAP = HEAP.strip() + "(declare-const x Loc)(declare-const i Int)\n"


def assert_fault(prelude, marked, cause):
    """`^` marks the place."""
    with pytest.raises(InputError) as caught:
        parse_problem(prelude + marked.replace("^", "") + "\n(check-sat)", "f.smt2")
    assert str(caught.value).startswith(f"f.smt2:2:{marked.index('^') + 1}: ")
    assert cause in caught.value.cause


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("^(assert (= x x)", "'(' is never closed"),
        ("(assert (= x x))^)", "')' closes nothing"),
        ("(assert ^|x)", "quoted symbol is never closed"),
        ('(echo ^"x)', "string is never closed"),
        ("^assert", "expected a command"),
        ("(^asert true)", "'asert' is not a command"),
        ("(assert (= x ^w))", "undeclared symbol 'w'"),
        ("(assert (^f x))", "undeclared symbol 'f'"),
        ("(declare-const w ^Lock)", "undeclared sort 'Lock'"),
        ("(declare-const ^x Int)", "already declared"),
        ("(declare-const ^and Int)", "built in"),
        ("(declare-const ^1x Int)", "expected a symbol"),
        ("(assert (= x ^i))", "expected Loc, but 'i' is Int"),
        ("(assert ^x)", "expected Bool"),
        ("(assert (pto x ^x))", "expected Node"),
        ("(assert (pto ^i (node x)))", "Int is none"),
        ("(assert (< i ^nil))", "Int is none"),
        ("(assert (pto x (^node x x)))", "takes 1 argument, but is given 2"),
        ("(assert ^(not true true))", "takes 1 argument, but is given 2"),
        ("(assert ^(= x))", "takes at least 2 arguments"),
        ("(assert ^(x x))", "is a constant"),
        ("(assert (let ((u x) (^u x)) true))", "bound twice"),
        ("(assert (and (exists ((u Loc)) true) (= ^u x)))", "undeclared symbol 'u'"),
        ("(define-fun f ((n Int)) Bool (^f n))", "undeclared symbol 'f'"),
        ("(define-fun f ((n Int)) Bool ^n)", "expected Bool"),
        ("^(declare-heap (Loc Loc))", "already declared"),
        ("(declare-const r ^Float32)", "unsupported theory"),
        ("(declare-const r ^(_ FloatingPoint 8 24))", "unsupported theory"),
        ("(assert (< i ^1.5e3))", "is malformed"),
        ("(assert (< i (^sin i)))", "operator 'sin' is unsupported"),
        ("(declare-datatype S ^((more (rest S))))", "no finite value"),
        ("(declare-datatype M ((a) (b)))(assert ^(match a ((a true))))", "no case for 'b'"),
        ("(push 1)^(pop 2)", "cannot pop 2"),
        (f"(assert (< i ^{'9' * (MAX_DIGITS + 1)}))", "limit of 4,000 digits"),
    ],
    ids=lambda text: text[:40],
)
def test_fault(marked, cause):
    assert_fault(WITH_HEAP, marked, cause)


@pytest.mark.parametrize(
    "marked",
    [
        "(assert (pto ^x x))",
        "(assert ^sep.emp)",
        "(assert (= x (as ^nil Loc)))",
        "(assert ^(sep true))",
    ],
)
def test_missing_heap(marked):
    assert_fault(NO_HEAP, marked, "no declare-heap")


def test_nothing_asked():
    with pytest.raises(InputError, match=r"<text>:2:1: there is no \(check-sat\)"):
        parse_problem("(assert true)\n(assert false)")


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"absent\.smt2: cannot read the file: No such file"):
        read_problem(tmp_path / "absent.smt2")


@pytest.mark.parametrize(
    ("opening", "depth"),
    [("(not ", MAX_DEPTH - 3), ("(exists ((u Int)) ", 3000), ("(let ((u 1)) ", 3000)],
)
def test_nesting_up_to_the_limit(opening, depth):
    problem = parse_problem(f"(assert {opening * depth}true{')' * depth})(check-sat)")
    assert len(problem.assertions) == 1


def test_nesting_past_the_limit():
    with pytest.raises(InputError, match="deeper than the limit of 50,000"):
        parse_problem("(assert " + "(not " * MAX_DEPTH)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    path = tmp_path / "huge.smt2"
    with path.open("wb") as file:
        file.truncate(source.MAX_SIZE + 1)
    with pytest.raises(InputError, match="larger than the limit of 256 MB"):
        next(source.decode_file(path))


def test_a_pipe_limits_each_command_and_not_their_sum(monkeypatch):
    monkeypatch.setattr(scanner, "MAX_SIZE", 100)
    assert len(list(scanner.read_commands(["(push", " 1)"] * 100, "pipe"))) == 100
    with pytest.raises(InputError, match="a command is larger"):
        list(scanner.read_commands(["(assert (and"] + [" true"] * 100, "pipe"))
