"""Certificates of versions 1 and 2, as release d7c4087 wrote them."""

import json
from pathlib import Path

import pytest

from slsolver.certificate.fingerprint import fingerprint
from slsolver.certificate.verify import verify_document
from slsolver.kernel.certificate.fields import BadCertificate
from slsolver.runtime.options import Options
from slsolver.syntax.files import load

OLDER = Path(__file__).with_name("older")


def stored(name):
    return json.loads((OLDER / f"{name}.json").read_text())


def verified(name, document):
    problem = load(OLDER / f"{name}.sb")
    return verify_document(problem, document, Options(pure="backend"))


@pytest.mark.parametrize(
    ("name", "version", "verdict"),
    [
        ("segments", 1, "unsat"),
        ("backwards", 1, "sat"),
        ("keys", 2, "unsat"),
        ("lost_keys", 2, "sat"),
        ("wand", 2, "unsat"),
    ],
)
def test_it_is_verified(name, version, verdict):
    assert stored(name)["version"] == version
    assert verified(name, stored(name)) == verdict


@pytest.mark.parametrize(
    ("name", "other"),
    [("segments", "backwards"), ("backwards", "segments"), ("keys", "lost_keys")],
)
def test_it_is_rejected_for_a_problem_with_the_other_verdict(name, other):
    forged = stored(name) | {"problem": fingerprint(load(OLDER / f"{other}.sb"))}
    with pytest.raises(BadCertificate):
        verified(other, forged)


def test_a_wrong_step_is_not_mended():
    document = stored("keys")
    document["steps"][0] |= {"rule": "Axiom", "premises": []}
    with pytest.raises(BadCertificate, match="step 0"):
        verified("keys", document)
