"""Whatever the text, reading gives a problem or an input error."""

import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slsolver.commands.dialogue import Dialogue
from slsolver.commands.scripts import run_file, run_pipe
from slsolver.kernel.terms.symbols import BOOL
from slsolver.logic.queries import entailment
from slsolver.runtime.options import Options
from slsolver.syntax import infix
from slsolver.syntax.errors import InputError
from slsolver.syntax.script import Script
from slsolver.syntax.smtlib import last_problem
from slsolver.syntax.source import decode_stream, split_text
from slsolver.syntax.write_smtlib import write_problem
from tests.infix.test_contents import CHEST, DATA, PURE, SPATIAL
from tests.smtlib.test_peer_dialects import ASTRAL, SPEN
from tests.smtlib.test_theories import MEANINGS, PRELUDE
from tests.support.scripts import EXAMPLES, LISTS, IdleRunner

RARE_FORMS = """(set-option :print-success true)(set-option :timeout 5)(get-option :backend)
(declare-datatypes ((M 0)) (((none) (some (held Int)))))(declare-datatypes () ((T leaf (up (t T)))))
(define-sort N () Int)(declare-fun f (N M) M)(define-const c M (some (div 7 2)))(push 2)
(define-funs-rec ((p ((m M)) Bool) (q () Bool)) ((match m ((none q) ((some k) (> k 0)))) (p c)))
(assert (! (let ((a (as none M))) (xor ((_ is some) a) ((_ divisible 2) (held a)))) :named n))
(assert (forall ((i Int)) (ite n (= (f i c) ((as some M) 1)) (=> q (= nil nil)))))
(check-sat-assuming (n))(get-info :reason-unknown)(get-value (c))(pop 1)(reset-assertions)"""
THEORIES = PRELUDE + "".join(f"(assert {formula})" for formula, _ in MEANINGS)
THEORIES += "(assert (pto (as @Loc_1 Loc) (node x)))(get-frame F ((v Loc)) emp)(check-sat)"
SPEN_FORMS = (
    SPEN
    + """(assert (ssep (index p (loop (seg x x))) (index q junk)))
(assert (not (and (index p (seg x y)) (< A (bagminus B (bag i))))))(check-sat)"""
)
SCRIPTS = [RARE_FORMS, THEORIES, SPEN_FORMS, ASTRAL + "(assert (distinct x d nil))(check-sat)"]
SCRIPTS += [path.read_text() for path in sorted(EXAMPLES.glob("*.smt*"))]
SCRIPTS = [re.sub(";.*", "", script) for script in SCRIPTS]
ROUNDS = 200  # for each script
TOKEN = r"[()]|[^\s()]+"
WORDS = sorted({*re.findall(TOKEN, " ".join(SCRIPTS)), "||", '""', "junk", "par", "#b1", "²", "-"})
WORDS = [word for word in WORDS if word not in "()"]
INFIX = [DATA + f"checkentail {CHEST}{formula} |- junk;" for formula, _ in PURE]
INFIX += [DATA + f"inferframe junk |- exists k. {formula};" for formula, _ in SPATIAL]
INFIX += [(EXAMPLES / "segments.sb").read_text()]


def is_read(text, dialect=None):
    """Try each way in which a script is read. Anything but an input error escapes."""
    for run in (run_pipe, run_file):
        session = Dialogue(IdleRunner(Options()))
        session.script = Script(dialect)
        try:
            run(session, split_text(text), "f", lambda _: None)
        except InputError as error:
            assert 1 <= error.line <= len(text) + 1
    try:
        problem = last_problem(split_text(text), "f", dialect)
    except InputError as error:
        assert error.line >= 1
        assert error.column >= 1
        return False
    assert_well_sorted(problem)
    return True


def assert_well_sorted(problem):
    """Its text in the 2018 dialect passes that reader's checks."""
    assert all(term.sort is BOOL for term in problem.assertions)
    converted = last_problem([write_problem(problem)], "converted")
    assert [each.sort.kind for each in converted.constants] == [
        each.sort.kind for each in problem.constants
    ]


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
    dialect = "astral" if "DLS_t" in SCRIPTS[number] else None
    assert is_read(SCRIPTS[number], dialect)
    results = {is_read(damage(SCRIPTS[number], generator), dialect) for _ in range(ROUNDS)}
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
    data = (EXAMPLES / "lasso.smt2").read_bytes()
    chunks = iter([data[:at] + junk + data[at:]])
    was_read = is_read("".join(decode_stream(lambda _: next(chunks, b""))))
    assert was_read or junk


def test_damaged_infix():
    generator = random.Random(0)
    texts = [re.findall(r"//.*|\w+|:=|->|\\/|\|-|-\*|[<!>]?=>?|\+\+|\S", text) for text in INFIX]
    words = sorted({word for text in texts for word in text} | {"²", "\0", '"'})
    refused = 0
    for _ in range(3 * ROUNDS):
        damaged = list(generator.choice(texts))
        at = generator.randrange(generator.choice([0, len(damaged) - 20]), len(damaged))
        damaged[at : at + generator.randrange(3)] = generator.choices(
            words, k=generator.randrange(3)
        )
        try:
            problem, query = infix.parse_question("\n".join(damaged))
        except InputError:
            refused += 1
        else:
            assert_well_sorted(entailment(problem, query, None) if query else problem)
    assert 0 < refused < 2.7 * ROUNDS
