import pytest

from scripts.check_source import violations

READER = "from slsolver.logic.parameters import DEPTH\n"


def branches(count, indent="    "):
    return "".join(f"{indent}if x == {n}: return {n}\n" for n in range(count))


@pytest.mark.parametrize(
    ("source", "breach"),
    [
        (READER + "from __future__ import annotations\nimport heapq", None),
        (READER + "import _heapq", "a.py:2: _heapq is private"),
        (READER + "def f():\n    from _thread import allocate_lock", "_thread is private"),
        (READER + "from importlib._bootstrap import x", "importlib._bootstrap is private"),
        (READER + "__import__('_signal')", "_signal is private"),
        (READER + "class Other: pass", None),
        (READER + "class Goal: pass", "b.py:1: there is a class Goal at slsolver/a.py:2 too"),
        (READER + f"def f(x):\n{branches(14)}", None),
        (READER + f"def f(x):\n{branches(15)}", "a.py:2: f has a complexity of 16"),
        (READER + f"class A:\n  def m(x):\n{branches(15)}", "m has a complexity of 16"),
        (READER + f"def f():\n  def g(x):\n{branches(15)}", "g has a complexity of 16"),
        ("from slsolver.logic import parameters\nparameters.DEPTH", None),
        ("DEPTH = 3\nprint(DEPTH)", "parameters.py:2: nothing reads DEPTH"),
    ],
)
def test_the_rules(tmp_path, source, breach):
    (tmp_path / "slsolver" / "logic").mkdir(parents=True)
    (tmp_path / "slsolver" / "logic" / "parameters.py").write_text("UNIT = 1\nDEPTH = 2 * UNIT")
    (tmp_path / "slsolver" / "a.py").write_text(source)
    (tmp_path / "slsolver" / "b.py").write_text("class Goal: pass")
    found = list(violations(tmp_path))
    assert [breach in line for line in found] == [True] if breach else found == []
