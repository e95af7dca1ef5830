"""Frames and missing parts: the replies, their certificates, and forgeries of those."""

import json
import subprocess
import sys

import pytest

import slsolver
from slsolver.certificate.replies import verify_reply
from slsolver.kernel.certificate.fields import BadCertificate
from slsolver.runtime.answer import Answer
from slsolver.runtime.entailments import reply_text, split_entailment
from slsolver.runtime.options import Options
from tests.support.scripts import EXAMPLES, LISTS, ROOT, run

DEFINITIONS = (EXAMPLES / "tutorial.sb").read_text("utf-8")
ACCESS = "keys(x, nil, S) & x != nil |- exists n, k. x->node{n, k}"
LACKING = "x->node{y, 1} * w->node{nil, 2} |- ls(x, nil)"
EMPTY = "ls(x, nil) |- exists n, k. x->node{n, k}"


def infer(entailment, abduces=False):
    solver, problem = slsolver.Solver(steps=200_000), read(entailment)
    return solver.biabduct(problem) if abduces else solver.frame(problem)


def read(entailment):
    return slsolver.parse_entailment(entailment, DEFINITIONS)


def verified(entailment, document, abduces=False):
    problem, query = split_entailment(read(entailment), abduces)
    reply = verify_reply(problem, query, document, Options(pure="backend"))
    return reply_text(Answer(problem, reply, query), infix=True)


@pytest.mark.parametrize(
    ("entailment", "abduces"),
    [
        (ACCESS, False),
        (LACKING, True),
        ("ls(x, y) * ls(y, nil) * ls(w, nil) |- ls(x, nil)", False),
        ("ls(x, y) & x != y |- exists u, k. u->node{y, k}", False),
        ("x->node{y, k + 1} & 0 < k |- exists n, j. x->node{n, j} & 1 < j", False),
    ],
)
def test_a_certificate_gives_back_the_reply(entailment, abduces):
    inference = infer(entailment, abduces)
    assert inference.verdict == "found"
    assert verified(entailment, json.loads(inference.certificate()), abduces) == inference.infix


def test_infeasible_has_a_model():
    inference = infer(EMPTY)
    assert (inference.verdict, inference.model.heap) == ("infeasible", {})
    document = json.loads(inference.certificate())
    assert verified(EMPTY, document) == "infeasible"
    with pytest.raises(BadCertificate, match="no missing part"):
        verified(EMPTY, document, abduces=True)


def test_a_limit_gives_fail():
    inference = slsolver.Solver(steps=1).frame(read(ACCESS))
    assert (inference.verdict, inference.certified) == ("fail", False)


def test_another_question_or_a_missing_check():
    document = json.loads(infer(LACKING, True).certificate())
    with pytest.raises(BadCertificate, match="another problem"):
        verified(ACCESS, document, True)
    with pytest.raises(BadCertificate, match="a list of 2"):
        verified(LACKING, document | {"checks": document["checks"][:1]}, True)
    with pytest.raises(BadCertificate, match="the verdict sat"):
        verified(LACKING, document | {"checks": document["checks"][:1] * 2}, True)


def test_a_reply_that_negates_itself():
    document = json.loads(infer(LACKING, True).certificate())
    count, boolean = document["bodies"][-1]["at"] + 1, {"at": 1}
    document["parts"] += [
        ["term", "call", [], boolean, document["missing"]],
        ["term", "not", [{"at": count}], boolean, None],
    ]
    document["bodies"][-1] = {"at": count + 1}
    with pytest.raises(BadCertificate, match="negated"):
        verified(LACKING, document, True)


def damaged(value):
    """Copies with one entry changed."""
    if isinstance(value, list):
        yield value[1:]
        for index, item in enumerate(value):
            yield from ([*value[:index], other, *value[index + 1 :]] for other in damaged(item))
    elif isinstance(value, dict):
        yield from ({"at": at} for at in (0, value["at"] - 1, value["at"] + 1))
    else:
        yield from ([], "sep", 7)


def test_a_damaged_reply_is_rejected_or_still_right():
    inference, rejected = infer(ACCESS), 0
    document = json.loads(inference.certificate())
    for key in ("parts", "bodies", "frame"):
        for value in damaged(document[key]):
            try:
                assert verified(ACCESS, document | {key: value}) == inference.infix
            except BadCertificate:
                rejected += 1
    assert rejected > 100


@pytest.mark.parametrize("flags", [[], ["--memory", "1000"]])
def test_the_commands(flags, tmp_path):
    script, certificate = tmp_path / "call.smt2", tmp_path / "call.json"
    script.write_text(LISTS + "(assert (pto x (node y)))(get-biabduct M F () (ls x nil))")
    reply = run(script, "--certificate", certificate, *flags).stdout
    assert reply.startswith("((define-fun M () Bool ")
    command = [sys.executable, "-m", "slsolver.check_cli", script, certificate]
    checked = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert checked.stdout == f"verified: found\n{reply}"


def test_a_contradiction_that_rests_on_an_invariant_has_the_frame_false():
    script = """
        (declare-sort Loc 0) (declare-datatype Tag ((none) (count (value Int)) (link (to Loc))
          (flag (on Bool))))
        (declare-heap (Loc Tag)) (declare-const a Loc) (declare-const tag Tag)
        (declare-const b Loc) (assert (sep (pto b tag) (pto a tag) (pto a tag)))
        (get-frame F () (pto a tag))"""
    command = [sys.executable, "-m", "slsolver"]
    done = subprocess.run(command, input=script, capture_output=True, text=True, check=True)
    assert done.stdout == "((define-fun F () Bool false))\n"
