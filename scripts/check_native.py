"""Finds what mypyc would compile to another meaning than Python's.

python -m scripts.check_native
"""

import sys
from collections.abc import Iterator
from typing import TypeGuard

from mypy import build, nodes, types
from mypy.find_sources import create_source_list
from mypy.options import Options
from mypy.server.subexpr import get_subexpressions

from scripts.native_modules import compiled_files, other_files

Types = dict[nodes.Expression, types.Type]
Fault = tuple[int, str]  # a line and a cause

# Anywhere else, mypyc runs a generator expression to its end before its first item is used.
CONSUMERS = ("all", "any", "max", "min", "next", "sum")
COMPREHENSIONS = (nodes.ListComprehension, nodes.SetComprehension)
ITERATORS = ("typing.Generator", "typing.Iterable", "typing.Iterator")


def faults(compiled: list[str], others: list[str]) -> list[str]:
    options = Options()
    options.export_types = options.preserve_asts = options.ignore_missing_imports = True
    options.incremental = False
    result = build.build(create_source_list([*compiled, *others], options), options)
    files = {file.path: file for file in result.files.values()}
    modules = {files[path].fullname for path in compiled}
    found = [(p, *fault) for p in compiled for fault in _in_compiled(files[p], result.types)]
    found += [(p, *fault) for p in others for fault in _in_subclasses(files[p], modules)]
    return [f"{path}:{line}: {cause}" for path, line, cause in sorted(set(found))]


def _in_compiled(file: nodes.MypyFile, known: Types) -> Iterator[Fault]:
    def kind(expression: nodes.Expression) -> str:
        found = types.get_proper_type(known.get(expression))
        if isinstance(found, types.TupleType):
            return "fixed tuple"
        return found.type.fullname if isinstance(found, types.Instance) else ""

    expressions = get_subexpressions(file)
    consumed = [each.args[0] for each in expressions if _is_call(each, CONSUMERS)]
    consumed += [each.generator for each in expressions if isinstance(each, COMPREHENSIONS)]
    for each in expressions:
        operators = set(each.operators if isinstance(each, nodes.ComparisonExpr) else ())
        operands = each.operands if isinstance(each, nodes.ComparisonExpr) else []
        identified = operands if operators & {"is", "is not"} else []
        if "fixed tuple" in map(kind, each.args if _is_call(each, ("id",)) else identified):
            yield each.line, "a tuple of fixed length has no identity"
        if operators & {"in", "not in"} and kind(operands[-1]) in ITERATORS:
            yield each.line, "`in` fails on a compiled generator"
        if isinstance(each, nodes.NameExpr | nodes.MemberExpr) and kind(each) == "builtins.float":
            yield each.line, f"`{each.name}` would round an int: make it `int | float`"
        if isinstance(each, nodes.GeneratorExpr) and each not in consumed:
            yield each.line, "this generator would be a list: write one, or a function that yields"


def _is_call(expression: nodes.Expression, names: tuple[str, ...]) -> TypeGuard[nodes.CallExpr]:
    callee = expression.callee if isinstance(expression, nodes.CallExpr) else None
    return isinstance(callee, nodes.NameExpr) and callee.name in names


def _in_subclasses(file: nodes.MypyFile, modules: set[str]) -> Iterator[Fault]:
    for each in [each for each in file.defs if isinstance(each, nodes.ClassDef)]:
        bases = [base for base in each.info.mro if base.module_name in modules]
        inherited = {name for base in bases for name in base.names if name != "__slots__"}
        assignments = [s for s in each.defs.body if isinstance(s, nodes.AssignmentStmt)]
        for target in [target for statement in assignments for target in statement.lvalues]:
            if isinstance(target, nodes.NameExpr) and target.name in inherited:
                yield target.line, f"compiled code would not see this `{target.name}`"


def main() -> int:
    found = faults(compiled_files(), other_files())
    print(*found, sep="\n", end="\n" if found else "")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
