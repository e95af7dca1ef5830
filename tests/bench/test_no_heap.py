"""Generated scripts with no heap get the same answers from the installed command, Z3 and cvc5.

`make fuzz ARGS="--family no-heap"` tries many more.
"""

import ast
import re
from collections import Counter
from contextlib import closing
from pathlib import Path
from random import Random

import pytest

import slsolver
from scripts.fuzzing.client import Failure, Reply
from scripts.fuzzing.plain_operators import KINDS
from scripts.fuzzing.verdicts import FAMILIES, Referee, compare
from slcomp_bench.running.solvers import locate
from slcomp_bench.smtlib.sexpr import atoms, head, parts, write
from slsolver.kernel.terms.operators import NATIVE_OPERATORS, OPERATORS
from slsolver.syntax.theories import SYNONYMS
from slsolver.syntax.unsupported import COMMANDS

FAMILY = FAMILIES["no-heap"]
SEEDS = range(1200)

# What the reader knows, and these scripts have no use for.
OF_THE_HEAP = {"pto", "sep", "wand", "emp", "sep.emp", "nil", "sep.nil", "declare-heap"}
# These have no place at the head of a term, so asking the reader does not show them.
QUALIFIED = {"const", "is", "divisible", "par", ":named"}


@pytest.fixture(scope="module")
def outcomes():
    """Each seed's script, with what the referee says of it."""
    found = {}
    with closing(Referee([locate("slsolver"), "--steps", "1000"], timeout=120)) as referee:
        for seed in SEEDS:
            script = FAMILY.generate(Random(seed))
            try:
                found[seed] = script, referee.check(FAMILY, script)
            except Failure as failure:
                found[seed] = script, failure
    return found


def words_of_the_source():
    for file in Path(slsolver.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                yield from re.findall(r"\A[a-z=<>+*!_-][a-z.=<>+*_-]*\Z", node.value)


def is_built_in(word):
    """Whether the reader takes it, alone or with an operand, or complains only of its use."""
    for text in (f"(assert {word})", f"(assert ({word} 0))"):
        try:
            slsolver.parse(f"{text} (check-sat)")
        except slsolver.InputError as error:
            if re.search("undeclared symbol|the operator .* is unsupported", error.cause):
                continue
        return True
    return False


def built_ins():
    """Found by asking the reader, so that a new operator is missed here whichever table has it."""
    words = set(words_of_the_source())
    declarations = set(filter(re.compile("(declare|define)-[a-z-]+$").match, words))
    return (set(filter(is_built_in, words)) | declarations | QUALIFIED) - OF_THE_HEAP - {*COMMANDS}


def test_the_answers_agree(outcomes):
    failures = [
        f"; seed {seed}: {outcome}\n{write(script)}"
        for seed, (script, outcome) in outcomes.items()
        if isinstance(outcome, Failure)
    ]
    assert not failures, "\n".join(failures)


def confirmed(outcomes):
    return [
        it for it, notes in outcomes.values() if type(notes) is list and "confirmed" in notes[-1]
    ]


def test_most_are_decided_and_confirmed(outcomes):
    tally = Counter(note for _, notes in outcomes.values() if type(notes) is list for note in notes)
    assert min(tally["sat"], tally["unsat"]) > len(SEEDS) / 4
    assert tally["confirmed by cvc5"] > len(SEEDS) * 0.8
    assert tally["confirmed by Z3"] > len(SEEDS) * 0.4


def test_every_operator_and_binder_is_in_several_confirmed_answers(outcomes):
    """But for those that `tests/pure/test_native.py` tries at all their edges, and synonyms."""
    wanted = built_ins() - {OPERATORS[op].spelling for op in NATIVE_OPERATORS} - {*SYNONYMS}
    wanted -= {"lambda", "declare-lemma", "sep.forall"}  # which no peer reads
    assert {"ite", "match", "let", "forall", "xor", "set.card", "define-funs-rec"} < wanted
    uses = Counter(word for script in confirmed(outcomes) for word in atoms(script))
    assert {word for word in wanted if uses[word] < 4} == set()


def test_ite_is_tried_at_every_kind_of_sort(outcomes):
    """The sort is read off a branch that is a declared constant."""
    kinds = set()
    for script in confirmed(outcomes):
        sorts = {it[1]: head(it[2]) or it[2] for it in script if head(it) == "declare-const"}
        branches = [b for _, term in parts(script) if head(term) == "ite" for b in term[2:]]
        kinds |= {sorts[it] for it in branches if isinstance(it, str) and it in sorts}
    assert kinds >= KINDS.keys()


@pytest.mark.parametrize(
    ("ours", "opinions", "notes"),
    [
        ("sat", {"Z3": "sat", "cvc5": "sat"}, ["sat", "confirmed by Z3", "confirmed by cvc5"]),
        ("sat", {}, ["sat"]),
        ("unknown", {"Z3": "sat"}, ["unknown"]),
        ("sat", {"Z3": "sat", "cvc5": "unsat"}, ["sat", "on which Z3 and cvc5 differ"]),
    ],
)
def test_what_is_no_failure(ours, opinions, notes):
    assert compare(opinions, [Reply(ours)]) == notes


@pytest.mark.parametrize(("ours", "theirs"), [("sat", "unsat"), ("unsat", "sat")])
def test_one_peer_is_enough_to_dispute_an_answer(ours, theirs):
    with pytest.raises(Failure, match=f"wrong {ours}: cvc5 says {theirs}"):
        compare({"cvc5": theirs}, [Reply(ours)])
