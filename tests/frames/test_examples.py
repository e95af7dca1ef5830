"""Each example gets a reply that is sound, can be sent back, and is strong enough."""

from argparse import Namespace

import pytest

from scripts.grade_frames import GOOD, grade
from tests.support.scripts import PROBLEMS


@pytest.mark.parametrize(
    "path", sorted((PROBLEMS / "frames").rglob("*.smt2")), ids=lambda path: path.stem
)
def test_the_reply_is_good(path):
    mark, reply = grade(path, Namespace(timeout=120, steps=300_000))
    assert mark == GOOD, reply
