"""Break each check of the proof kernel in turn, on a copy, and see that a test fails.

    python scripts/mutate_kernel.py [--list]

Exits 1 if a mutant survives.
"""

import argparse
import ast
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MODULES = ("rules.py", "check.py", "facts.py")
TABLES = ("test_rules.py", "test_invariants.py", "test_proofs.py")
TESTS_FAILED = 1  # pytest's other failures mean that the tests did not run
TIMED_OUT = -1
SECONDS_PER_RUN = 120

# Conditions that only save work. The kernel accepts nothing false without them.
SHORTCUTS = (
    "formula not in step.pure",
    "not any((atoms[index].is_cell for index in others))",
    "not hidden.keys().isdisjoint(formula.variables)",
    "a is not b",
    "isinstance(predicate, Predicate)",
    "Owner(param, ~INSIDE) in outside",
)


@dataclass(frozen=True)
class Mutant:
    module: str
    line: int
    change: str
    source: str


def breakages(tree: ast.AST) -> Iterator[tuple[ast.expr | ast.stmt, str]]:
    """Each piece of a check, with the text that switches it off."""
    for node in ast.walk(tree):
        yield from _weakenings(node)
        match node:
            case ast.Expr(ast.Call(ast.Name(name))) if name.startswith(
                ("require", "_require", "_check", "_sub_heap")
            ):
                yield node, "pass"
            case ast.If(test, body) if _refuses(body[-1]):
                yield test, "False"
            case ast.BoolOp(ast.And(), operands):
                yield from ((operand, "True") for operand in operands)
            case ast.comprehension(ifs=filters):
                yield from ((condition, "True") for condition in filters)
            case ast.Tuple([_, ast.Constant(False) as strict]):
                yield strict, "True"


def _weakenings(node: ast.AST) -> Iterator[tuple[ast.expr | ast.stmt, str]]:
    """Ways to leave a check in place and have it ask less."""
    match node:
        case ast.Compare(left, [first, second], [middle, right]):
            for half in (
                ast.Compare(left, [first], [middle]),
                ast.Compare(middle, [second], [right]),
            ):
                yield node, ast.unparse(half)
        case ast.Set(members) | ast.For(iter=ast.Tuple(members)) if len(members) > 1:
            yield from ((member, "*()") for member in members)
        case ast.Call(ast.Name("_require_fresh"), [_, _, _, taken]):
            yield taken, "()"
        case ast.Call(ast.Name("_sub_heap"), [_, _, pure, shrinks]):
            yield from ((pure, "()"), (shrinks, "False"))
        case ast.Tuple([_, ast.Attribute(attr="shrinks") as strict]):
            yield strict, "True"
        case ast.keyword("owners", ast.Constant(False) as allowed):
            yield allowed, "True"
        case ast.BoolOp(ast.Or()):
            yield node, "True"
        case ast.Call(ast.Name("all"), [operand]):
            yield node, f"any({ast.unparse(operand)})"


def _refuses(statement: ast.stmt) -> bool:
    match statement:
        case ast.Raise() | ast.Return(ast.Constant(False)):
            return True
    return False


def mutants(module: str) -> Iterator[Mutant]:
    source = (ROOT / "slsolver" / "kernel" / module).read_bytes()  # ast counts columns in bytes
    lines = source.splitlines(keepends=True)
    for node, text in sorted(breakages(ast.parse(source)), key=lambda pair: pair[0].lineno):
        if ast.unparse(node) in SHORTCUTS:
            continue
        assert node.end_lineno is not None and node.end_col_offset is not None
        start = sum(map(len, lines[: node.lineno - 1])) + node.col_offset
        end = sum(map(len, lines[: node.end_lineno - 1])) + node.end_col_offset
        mutated = source[:start].decode() + text + source[end:].decode()
        yield Mutant(module, node.lineno, f"{ast.unparse(node)}  ->  {text}", mutated)


def run_tests(copy: Path) -> int:
    tables = [f"tests/kernel/{name}" for name in TABLES]
    plugins = ["-p", "no:cacheprovider", "-p", "no:hypothesispytest", "--noconftest"]
    command = [sys.executable, "-B", "-m", "pytest", "-qx", "--assert=plain", *plugins, *tables]
    try:
        done = subprocess.run(command, cwd=copy, capture_output=True, timeout=SECONDS_PER_RUN)
    except subprocess.TimeoutExpired:
        return TIMED_OUT
    return done.returncode


def survivors(candidates: list[Mutant], copy: Path) -> Iterator[Mutant]:
    for folder in ("slsolver", "tests"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", copy)
    if run_tests(copy):
        sys.exit("the tests of the kernel fail before anything is broken")
    for mutant in candidates:
        path = copy / "slsolver" / "kernel" / mutant.module
        original = path.read_bytes()
        path.write_text(mutant.source, encoding="utf-8")
        if run_tests(copy) != TESTS_FAILED:
            yield mutant
        path.write_bytes(original)


def main() -> int:
    parser = argparse.ArgumentParser(description="Break each check of the proof kernel in turn.")
    parser.add_argument("--list", action="store_true", help="show the mutants and run nothing")
    listing = parser.parse_args().list
    candidates = [mutant for module in MODULES for mutant in mutants(module)]
    shown = 0
    with tempfile.TemporaryDirectory() as copy:
        for mutant in candidates if listing else survivors(candidates, Path(copy)):
            print(f"{mutant.module}:{mutant.line}: {mutant.change}", flush=True)
            shown += 1
    if listing:
        return 0
    print(f"{len(candidates) - shown} of {len(candidates)} mutants made a test fail")
    return 1 if shown else 0


if __name__ == "__main__":
    sys.exit(main())
