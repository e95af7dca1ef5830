"""The ways to break a check in a source file, and putting one into the running program."""

import ast
import gc
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, FunctionType


@dataclass(frozen=True)
class Mutant:
    file: Path
    function: str
    node: ast.expr | ast.stmt
    statement: ast.stmt  # the innermost one that holds the node
    text: str  # which replaces the node

    @property
    def change(self) -> str:
        return f"{self.function}: {ast.unparse(self.node)}  ->  {self.text}"

    def source(self) -> bytes:
        """Every other line keeps its number. `ast` counts columns in bytes."""
        node, lines = self.node, self.file.read_bytes().splitlines(keepends=True)
        assert node.end_lineno is not None
        text = self.text + "\n" * (node.end_lineno - node.lineno)
        if isinstance(node, ast.expr) and not text.startswith("*"):
            # The original stays as dead code, so that the function keeps its closure.
            text = f"({text} if True else ({ast.unparse(node)}))"
        before = [*lines[: node.lineno - 1], lines[node.lineno - 1][: node.col_offset]]
        after = [lines[node.end_lineno - 1][node.end_col_offset :], *lines[node.end_lineno :]]
        return b"".join([*before, text.encode(), *after])

    def install(self, functions: list[FunctionType]) -> None:
        """Give the file's live functions their broken code. Nothing has to be imported again."""
        old, new = (
            _by_place(compile(source, str(self.file), "exec", dont_inherit=True))
            for source in (self.file.read_bytes(), self.source())
        )
        broken = {code: new[place] for place, code in old.items() if place in new}
        for function in functions:
            code = broken.get(function.__code__)
            if code and code.co_freevars == function.__code__.co_freevars:
                function.__code__ = code


def live_functions(file: Path) -> list[FunctionType]:
    functions = (it for it in gc.get_objects() if type(it) is FunctionType)
    return [it for it in functions if it.__code__.co_filename == str(file)]


def _by_place(module: CodeType) -> dict[tuple[str, int, int], CodeType]:
    found, seen, pending = {}, Counter[tuple[str, int]](), [module]
    for code in pending:
        seen[place := (code.co_qualname, code.co_firstlineno)] += 1
        found[*place, seen[place]] = code
        pending += [it for it in code.co_consts if isinstance(it, CodeType)]
    return found


def mutants(file: Path) -> list[Mutant]:
    def inside(node: ast.AST, function: str, statement: ast.stmt | None) -> Iterator[Mutant]:
        if isinstance(node, ast.FunctionDef):
            function = function or node.name
        statement = node if isinstance(node, ast.stmt) else statement
        if function and statement and not isinstance(statement, ast.Assert):
            yield from (Mutant(file, function, it, statement, text) for it, text in breakages(node))
        for child in ast.iter_child_nodes(node):
            yield from inside(child, function, statement)

    return list(inside(ast.parse(file.read_bytes()), "", None))


def breakages(node: ast.AST) -> Iterator[tuple[ast.expr | ast.stmt, str]]:
    """Each piece of a check, with the text that switches it off."""
    yield from _weakenings(node)
    match node:
        case ast.Expr(ast.Call(ast.Name(name) | ast.Attribute(attr=name))) if name.startswith(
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
