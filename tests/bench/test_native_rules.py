"""The check for what mypyc would compile to another meaning."""

import pytest

pytest.importorskip("mypy")

from scripts.check_native import faults
from scripts.native_modules import COMPILED, ROOT

HOT = """from collections.abc import Iterator
class Base:
    width = 1
def f(pair: tuple[int, int], row: tuple[int, ...], items: Iterator[int], limit: int | float,
      ratio: float) -> object:
    a = pair is row
    b = id(pair)
    c = 1 in items
    d = ratio
    e = sorted(map(str, (k for k in row)))
    return row is None, id(row), 1 in row, limit, any(k for k in items), a, b, c, e
"""
COLD = "from hot import Base\nclass Derived(Base):\n    width = 2\n    height = 3\n"


def test_each_kind_of_fault_is_found_and_its_neighbours_are_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "hot.py").write_text(HOT)
    (tmp_path / "cold.py").write_text(COLD)
    places = {fault.split(": ")[0] for fault in faults(["hot.py"], ["cold.py"])}
    assert places == {"cold.py:3", *[f"hot.py:{line}" for line in range(6, 11)]}


def test_every_listed_module_exists():
    for folder, names in COMPILED.items():
        for name in names.split():
            assert list((ROOT / "slsolver" / folder).glob(f"{name}.py")), (folder, name)
