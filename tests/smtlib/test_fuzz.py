"""Whatever the text, reading gives a problem or an input error."""

import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slsolver.commands.scripts import run_file, run_pipe
from slsolver.commands.session import Session
from slsolver.logic.symbols import BOOL
from slsolver.runtime.options import Options
from slsolver.syntax import infix
from slsolver.syntax.errors import InputError
from slsolver.syntax.smtlib import last_problem
from slsolver.syntax.source import decode_stream, split_text
from tests.support.scripts import EXAMPLES, LISTS, IdleRunner

RARE_FORMS = """(set-option :print-success true)(set-option :timeout 5)(get-option :backend)
(declare-datatypes ((M 0)) (((none) (some (held Int)))))(declare-datatypes () ((T leaf (up (t T)))))
(define-sort N () Int)(declare-fun f (N M) M)(define-const c M (some (div 7 2)))(push 2)
(define-funs-rec ((p ((m M)) Bool) (q () Bool)) ((match m ((none q) ((some k) (> k 0)))) (p c)))
(assert (! (let ((a (as none M))) (xor ((_ is some) a) ((_ divisible 2) (held a)))) :named n))
(assert (forall ((i Int)) (ite n (= (f i c) ((as some M) 1)) (=> q (= nil nil)))))
(check-sat-assuming (n))(get-info :reason-unknown)(get-value (c))(pop 1)(reset-assertions)"""
SCRIPTS = [RARE_FORMS, *(path.read_text() for path in sorted(EXAMPLES.glob("*.smt2")))]
SCRIPTS = [re.sub(";.*", "", script) for script in SCRIPTS]
TOKEN = r"[()]|[^\s()]+"
WORDS = sorted({*re.findall(TOKEN, " ".join(SCRIPTS)), "||", '""', "junk", "par", "#b1", "²", "-"})
WORDS = [word for word in WORDS if word not in "()"]
INFIX = r"""data cell { cell next; int key; };
pred chain(a, b, n) := a = b & n = 0 \/ (exists c. a->cell{c, _} * chain(c, b, n - 1));
checkentail chain(a, b, 2) * b->cell{next: nil, key: 7} |- (exists n. chain(a, null, n) & n > 2);"""


def is_read(text):
    """Try each way in which a script is read. Anything but an input error escapes."""
    for run in (run_pipe, run_file):
        session = Session(IdleRunner(Options()))
        try:
            run(session, split_text(text), "f", lambda _: None)
        except InputError as error:
            assert 1 <= error.line <= len(text) + 1
    try:
        problem = last_problem(split_text(text), "f")
    except InputError as error:
        assert error.line >= 1
        assert error.column >= 1
        return False
    assert all(term.sort is BOOL for term in problem.assertions)
    return True


def damage(text, generator):
    """Delete, replace, repeat or wrap one subexpression, which keeps the parentheses balanced."""
    tokens = re.findall(TOKEN, text)

    def span():
        start = end = generator.choice([i for i, token in enumerate(tokens) if token != ")"])
        depth = 0
        while end == start or depth:
            depth += {"(": 1, ")": -1}.get(tokens[end], 0)
            end += 1
        return slice(start, end)

    place, word = span(), generator.choice(WORDS)
    old = tokens[place]
    options = [[], [word], ["(", ")"], old + old, tokens[span()], ["(", word, *old, ")"]]
    tokens[place] = generator.choice(options)
    return " ".join(tokens)


@pytest.mark.parametrize("number", range(len(SCRIPTS)))
def test_damaged_scripts(number):
    generator = random.Random(number)
    assert is_read(SCRIPTS[number])
    results = {is_read(damage(SCRIPTS[number], generator)) for _ in range(400)}
    assert results == {True, False}


expressions = st.recursive(
    st.sampled_from([*WORDS, "x", "y"]),
    lambda parts: st.lists(parts, max_size=4).map(lambda items: f"({' '.join(items)})"),
    max_leaves=12,
)


@settings(max_examples=300)
@given(st.sampled_from(["(assert {})", "{}"]), expressions)
def test_generated_scripts(frame, expression):
    is_read(LISTS + frame.format(expression) + "(check-sat)")


@given(st.binary(max_size=40), st.integers(0, 400))
def test_stray_bytes(junk, at):
    data = SCRIPTS[1].encode()
    chunks = iter([data[:at] + junk + data[at:]])
    was_read = is_read("".join(decode_stream(lambda _: next(chunks, b""))))
    assert was_read or junk


def test_damaged_infix():
    generator = random.Random(0)
    tokens = re.findall(r"\w+|:=|->|\\/|\|-|\S", INFIX)
    refused = 0
    for _ in range(200):
        damaged, at = list(tokens), generator.randrange(len(tokens))
        stray = generator.choices([*tokens, "²", "\0", '"'], k=generator.randrange(3))
        damaged[at : at + generator.randrange(3)] = stray
        try:
            infix.parse_problem(" ".join(damaged))
        except InputError:
            refused += 1
    assert 0 < refused < 200
