from pathlib import Path

import pytest

from scripts.check_imports import violations


@pytest.mark.parametrize(
    ("file", "source", "allowed"),
    [
        ("slsolver/kernel/a.py", "from slsolver.pure.solver import PureSolver", True),
        ("slsolver/engine.py", "import slsolver.prove.search", True),
        ("slsolver/kernel/a.py", "def f():\n    import slsolver.prove.search", False),
        ("slsolver/kernel/inner/a.py", "from ... import models", False),
        ("slsolver/logic/a.py", "import slsolver", False),
        ("slcomp_bench/a.py", "from slsolver import Solver", False),
    ],
)
def test_the_rules(tmp_path, file, source, allowed):
    (tmp_path / Path(file).parent).mkdir(parents=True)
    (tmp_path / file).write_text(source)
    assert (list(violations(tmp_path)) == []) == allowed
