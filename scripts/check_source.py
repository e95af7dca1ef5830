"""Holds slsolver/ to the rules that ruff and mypy do not know. Exits 1 and names each breach."""

import ast
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from radon.visitors import ComplexityVisitor

MOST_COMPLEXITY = 15  # as radon counts it: one more than the branches of a function
PARAMETERS = Path("slsolver/logic/parameters.py")

Trees = Mapping[Path, ast.Module]


def private_modules(trees: Trees) -> Iterator[str]:
    """Such as `_heapq`, which CPython may change at any release."""
    for path, tree in trees.items():
        for line, module in _imported(tree):
            parts = module.split(".")
            is_private = any(it.startswith("_") and not it.endswith("__") for it in parts)
            if is_private and parts[0] != "slsolver":
                yield f"{path}:{line}: {module} is private"


def _imported(tree: ast.Module) -> Iterator[tuple[int, str]]:
    for node in ast.walk(tree):
        match node:
            case ast.Import(names):
                yield from ((node.lineno, alias.name) for alias in names)
            case ast.ImportFrom(str(module), level=0):
                yield node.lineno, module
            case ast.Call(
                ast.Name("__import__" | "import_module") | ast.Attribute(attr="import_module"),
                [ast.Constant(str(module)), *_],
            ):
                yield node.lineno, module


def twin_classes(trees: Trees) -> Iterator[str]:
    first: dict[str, str] = {}
    for path, tree in trees.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ClassDef):
                place = f"{path}:{node.lineno}"
                if first.setdefault(node.name, place) != place:
                    yield f"{place}: there is a class {node.name} at {first[node.name]} too"


def complex_functions(trees: Trees) -> Iterator[str]:
    for path, tree in trees.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef):
                complexity = ComplexityVisitor.from_ast(node).functions[0].complexity
                if complexity > MOST_COMPLEXITY:
                    excess = f"a complexity of {complexity}, above {MOST_COMPLEXITY}"
                    yield f"{path}:{node.lineno}: {node.name} has {excess}: name its parts"


def unread_parameters(trees: Trees) -> Iterator[str]:
    read = {name for path, tree in trees.items() for name in _parameters_read(path, tree)}
    for node in ast.walk(trees[PARAMETERS]):
        if isinstance(node, ast.Name) and node.id not in read:
            yield f"{PARAMETERS}:{node.lineno}: nothing reads {node.id}"


def _parameters_read(path: Path, tree: ast.Module) -> Iterator[str]:
    """To import one is to read it, since ruff allows no unused import."""
    for node in ast.walk(tree):
        match node:
            case ast.ImportFrom(str(module), names) if module.endswith(PARAMETERS.stem):
                yield from (alias.name for alias in names)
            case ast.Attribute(ast.Name(PARAMETERS.stem), name):
                yield name
            case ast.Name(name, ast.Load()) if path == PARAMETERS:
                yield name


def violations(root: Path) -> Iterator[str]:
    files = sorted(root.glob("slsolver/**/*.py"))
    trees = {file.relative_to(root): ast.parse(file.read_bytes(), file) for file in files}
    for rule in (private_modules, twin_classes, complex_functions, unread_parameters):
        yield from rule(trees)


if __name__ == "__main__":
    sys.exit("\n".join(violations(Path(__file__).resolve().parent.parent)) or 0)
