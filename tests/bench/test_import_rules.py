from pathlib import Path

import pytest

from scripts.check_imports import violations


def found(root: Path, files: dict[str, str]) -> list[str]:
    for name, source in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(source)
    return list(violations(root))


@pytest.mark.parametrize(
    ("file", "source", "allowed"),
    [
        ("slsolver/kernel/a.py", "from slsolver.pure.solver import PureSolver", False),
        ("slsolver/unlisted.py", "import slsolver.prove.search", False),
        ("slsolver/api.py", "import slsolver.runtime.engine", True),
        ("slsolver/api.py", "import slsolver.commands.dialogue", False),
        ("slsolver/cli.py", "import slsolver.commands.dialogue", True),
        ("slsolver/explain/a.py", "import slsolver.commands.dialogue", False),
        ("slsolver/kernel/a.py", "def f():\n    import slsolver.prove.search", False),
        ("slsolver/kernel/inner/a.py", "from ... import models", False),
        ("slsolver/logic/a.py", "import slsolver", False),
        ("slsolver/runtime/a.py", "import slsolver.frames.b", True),
        ("slsolver/runtime/a.py", "if TYPE_CHECKING:\n    import slsolver.commands.b", False),
        ("slsolver/commands/a.py", "from slsolver.api import Solver", False),
        ("slsolver/commands/a.py", "from slsolver import __version__", False),
        ("slsolver/unlisted/a.py", "import slsolver.logic.b", False),
        ("slsolver/prove/a.py", "from slsolver.logic.parameters import DEPTH", True),
        ("slsolver/prove/a.py", "from slsolver.runtime.engine import Engine", False),
        ("slsolver/cli.py", "import scripts.fuzz", False),
        ("slcomp_bench/a.py", "from slsolver import Solver", False),
    ],
)
def test_the_rules(tmp_path, file, source, allowed):
    assert (found(tmp_path, {file: source}) == []) == allowed


@pytest.mark.parametrize(
    "back",
    [
        "import slsolver.prove.a",
        "from . import a",
        "if TYPE_CHECKING: from slsolver.prove.a import A",
        "def f(): from .a import A",
    ],
)
def test_a_circle_is_named_however_it_is_closed(tmp_path, back):
    chain = {"slsolver/prove/a.py": "from .b import B", "slsolver/prove/b.py": "from . import c"}
    assert found(tmp_path, {**chain, "slsolver/prove/c.py": ""}) == []
    a, b, c = (f"slsolver.prove.{name}" for name in "abc")
    assert found(tmp_path, {"slsolver/prove/c.py": back}) == [
        f"slsolver/prove/a.py:1: a circle: {a} -> {b} -> {c} -> {a}"
    ]
