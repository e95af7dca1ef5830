"""Holds each part of the project to what it may import, lazily or for types as well.

The rule that matters most: the kernel, which checks every answer, imports nothing else of ours.
No modules may import one another in a circle, either.
"""

import ast
import sys
from collections.abc import Container, Iterator
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from itertools import pairwise
from pathlib import Path

_KERNEL = ("logic", "pure", "kernel")
_PROVER = (*_KERNEL, "analysis", "models", "prove")
_ENGINES = (*_PROVER, "syntax", "translate", "frames")
_RUNTIME = (*_ENGINES, "runtime", "certificate", "explain")
_API_MODULES = ("api", "builder", "expressions", "pysmt_values", "session", "values")
_API = (*_RUNTIME, *_API_MODULES)
_COMMAND_LINE = (*_RUNTIME, "commands")

# The packages and modules of slsolver. One that is not here may import only itself.
MAY_IMPORT: dict[str, tuple[str, ...]] = {
    "logic": ("kernel",),
    "syntax": ("kernel", "logic"),
    "translate": _KERNEL,
    "pure": ("kernel", "logic"),
    "kernel": (),
    "analysis": _KERNEL,
    "models": (*_KERNEL, "analysis"),
    "prove": _PROVER,
    "frames": _PROVER,
    "runtime": _RUNTIME,
    "certificate": _RUNTIME,
    "explain": _RUNTIME,
    **dict.fromkeys(_API_MODULES, _API),
    "__init__": (*_API, "version"),
    "commands": (*_COMMAND_LINE, "version"),
    "cli": _COMMAND_LINE,
    "check_cli": _COMMAND_LINE,
    "__main__": ("cli",),
}
_PROJECTS = ("slsolver", "slcomp_bench", "scripts")

Imports = dict[str, int]  # the line, by the module imported


def module_of(path: Path) -> str:
    return ".".join(path.with_suffix("").parts).removesuffix(".__init__")


def imports(file: Path, package: str, modules: Container[str]) -> Imports:
    """The project's own modules that the file imports, wherever in it."""
    found = Imports()
    for node in ast.walk(ast.parse(file.read_bytes(), file)):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            inner = [f"{source}.{it.name}" for it in node.names]
            names = [name if name in modules else source for name in inner]
        else:
            continue
        for name in names:
            if name.partition(".")[0] in _PROJECTS:
                found.setdefault(name, node.lineno)
    return found


def is_allowed(importer: Path, imported: str) -> bool:
    project, part, *_ = importer.with_suffix("").parts
    their_project, their_part, *_ = [*imported.split("."), ""]
    if project == "scripts":
        return True
    if their_project != project:
        return False  # the harness knows the solver only as a process
    if project != "slsolver":
        return True
    return their_part in (part, *MAY_IMPORT.get(part, ()))


def circles(graph: dict[str, Imports]) -> Iterator[list[str]]:
    """Modules that each import the next, and end where they began."""
    edges = {module: set(imported) for module, imported in graph.items()}
    while True:
        try:
            TopologicalSorter({module: sorted(it) for module, it in edges.items()}).prepare()
            return
        except CycleError as error:
            circle = error.args[1][::-1]
        yield circle
        for importer, imported in pairwise(circle):
            edges[importer].remove(imported)


def violations(root: Path) -> Iterator[str]:
    files = sorted(file for project in _PROJECTS for file in root.glob(f"{project}/**/*.py"))
    paths = {module_of(file.relative_to(root)): file.relative_to(root) for file in files}
    graph = {
        module: imports(root / path, ".".join(path.parent.parts), paths)
        for module, path in paths.items()
    }
    for module, path in paths.items():
        for imported, line in graph[module].items():
            if not is_allowed(path, imported):
                yield f"{path}:{line}: may not import {imported}"
    for circle in circles(graph):
        first, second, *_ = circle
        yield f"{paths[first]}:{graph[first][second]}: a circle: {' -> '.join(circle)}"


if __name__ == "__main__":
    sys.exit("\n".join(violations(Path(__file__).resolve().parent.parent)) or 0)
