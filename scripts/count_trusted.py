"""Count the lines that each verdict trusts: its checker, and all that the checker can import.

That is an upper bound: a problem loads only the theories that it uses. Python, pySMT and the
back ends are trusted too, and are not counted.
"""

import ast
from argparse import ArgumentParser
from collections.abc import Iterable, Iterator
from pathlib import Path

from slcomp_bench.reporting.tables import Cell, Table
from slcomp_bench.reporting.text import markdown

ROOT = Path(__file__).resolve().parent.parent
CHECKERS = {
    "unsat": (
        *("slsolver.kernel.check", "slsolver.pure.solver"),
        *("slsolver.translate.problem", "slsolver.translate.connectives"),
    ),
    "sat": ("slsolver.kernel.evaluate", "slsolver.pure.solver"),
    "the readers": ("slsolver.syntax.files",),
}


def file_of(module: str, root: Path) -> Path | None:
    path = root.joinpath(*module.split("."))
    return next(filter(Path.is_file, [path.with_suffix(".py"), path / "__init__.py"]), None)


def imported(node: ast.AST) -> Iterator[str]:
    """What may be loaded when it runs, so not what only the type checker sees."""
    match node:
        case ast.If(ast.Name("TYPE_CHECKING")):
            return
        case ast.Import(names):
            yield from (alias.name for alias in names)
        case ast.ImportFrom(str(module), names):
            yield from (module, *(f"{module}.{alias.name}" for alias in names))
    for child in ast.iter_child_nodes(node):
        yield from imported(child)


def reachable(modules: Iterable[str], root: Path = ROOT) -> set[Path]:
    found: set[Path] = set()
    pending = list(modules)
    if missing := [module for module in pending if not file_of(module, root)]:
        raise SystemExit(f"there is no module {missing[0]}")
    for module in pending:
        if "." in module and (file := file_of(module, root)) and file not in found:
            found.add(file)
            pending += imported(ast.parse(file.read_bytes()))
    return found


def count_lines(file: Path) -> tuple[int, int]:
    """All of them, and those that are not blank, a comment or a docstring."""
    source = file.read_text(encoding="utf-8")
    lines = dict(enumerate(map(str.strip, source.splitlines()), 1))
    code = {number for number, line in lines.items() if line and not line.startswith("#")}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            code -= set(range(node.lineno, (node.end_lineno or 0) + 1))
    return len(lines), len(code)


def row(verdict: str, part: str, files: Iterable[Path]) -> list[Cell]:
    counts = [count_lines(file) for file in files]
    return [verdict, part, len(counts), *map(sum, zip(*counts, strict=True))]


def main() -> None:
    parser = ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("--files", action="store_true", help="a row for each file")
    by_file = parser.parse_args().files
    rows = []
    for verdict, modules in CHECKERS.items():
        files = sorted(reachable(modules))
        parts: dict[str, list[Path]] = {}
        for file in files:
            path = file.relative_to(ROOT / "slsolver")
            parts.setdefault(path.as_posix() if by_file else f"{path.parts[0]}/", []).append(file)
        rows += [row(verdict, *part) for part in [*parts.items(), ("all", files)]]
    header = ["Verdict", "Part", "Files", "Lines", "Of code"]
    print(markdown([Table("Trusted lines", header, rows, "Every verdict also trusts a reader.")]))


if __name__ == "__main__":
    main()
