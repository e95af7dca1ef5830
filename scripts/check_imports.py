"""Holds each part of the project to what it may import, lazily or for types as well.

The rule that matters most: the kernel, which checks every answer, imports nothing from the search.
"""

import ast
import sys
from collections.abc import Iterator
from importlib.util import resolve_name
from pathlib import Path

# The parts that are not listed are the top level, which may import all.
MAY_IMPORT: dict[str, tuple[str, ...]] = {
    "logic": (),
    "syntax": ("logic",),
    "translate": ("logic",),
    "pure": ("logic",),
    "kernel": ("logic", "pure"),
    "analysis": ("logic", "pure"),
    "models": ("logic", "pure", "kernel", "analysis"),
    "prove": ("logic", "pure", "kernel", "analysis", "models"),
    "frames": ("logic", "pure", "kernel", "analysis", "models", "prove"),
    "boolean": ("logic", "pure", "kernel"),
}


def imports(file: Path, package: str) -> Iterator[tuple[int, str]]:
    for node in ast.walk(ast.parse(file.read_bytes(), file)):
        if isinstance(node, ast.Import):
            yield from ((node.lineno, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((node.lineno, f"{module}.{alias.name}") for alias in node.names)


def is_allowed(importer: tuple[str, ...], imported: list[str]) -> bool:
    if imported[0] not in ("slsolver", "slcomp_bench"):
        return True
    if imported[0] != importer[0]:
        return False  # the harness knows the solver only as a process
    if importer[0] != "slsolver" or importer[1] not in MAY_IMPORT:
        return True
    if imported[1:3] == ["runtime", "parameters"]:  # a table that imports nothing
        return importer[1] not in ("logic", "kernel")
    return len(imported) > 1 and imported[1] in (importer[1], *MAY_IMPORT[importer[1]])


def violations(root: Path) -> Iterator[str]:
    for file in sorted([*root.glob("slsolver/**/*.py"), *root.glob("slcomp_bench/**/*.py")]):
        path = file.relative_to(root)
        for line, name in imports(file, ".".join(path.parent.parts)):
            if not is_allowed(path.parts, name.split(".")):
                yield f"{path}:{line}: may not import {name}"


if __name__ == "__main__":
    sys.exit("\n".join(violations(Path(__file__).resolve().parent.parent)) or 0)
