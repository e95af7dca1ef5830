"""Finds what mypyc would compile to another meaning than Python's, without a word of warning.

python -m scripts.check_native
"""

import sys
from collections.abc import Iterator

from mypy import build, nodes, types
from mypy.find_sources import create_source_list
from mypy.options import Options
from mypy.server.subexpr import get_subexpressions

from scripts.native_modules import compiled_files, other_files

Types = dict[nodes.Expression, types.Type]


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


def _in_compiled(file: nodes.MypyFile, known: Types) -> Iterator[tuple[int, str]]:
    def is_tuple(expression: nodes.Expression) -> bool:
        return isinstance(types.get_proper_type(known.get(expression)), types.TupleType)

    for each in get_subexpressions(file):
        if isinstance(each, nodes.ComparisonExpr):
            is_identity = bool({"is", "is not"} & set(each.operators)) and any(
                map(is_tuple, each.operands)
            )
        elif isinstance(each, nodes.CallExpr) and isinstance(each.callee, nodes.NameExpr):
            is_identity = each.callee.name == "id" and is_tuple(each.args[0])
        else:
            is_identity = False
        if is_identity:
            yield each.line, "a tuple of fixed length has no identity"
        if isinstance(each, nodes.ComparisonExpr) and {"in", "not in"} & set(each.operators):
            kind = types.get_proper_type(known.get(each.operands[-1]))
            if isinstance(kind, types.Instance) and kind.type.name in (
                "Iterator",
                "Generator",
                "Iterable",
            ):
                yield each.line, "`in` fails on a compiled generator"
        kind = types.get_proper_type(known.get(each))
        is_float = isinstance(kind, types.Instance) and kind.type.fullname == "builtins.float"
        if is_float and isinstance(each, nodes.NameExpr | nodes.MemberExpr):
            yield each.line, f"`{each.name}` would round an int: make it `int | float`"


def _in_subclasses(file: nodes.MypyFile, modules: set[str]) -> Iterator[tuple[int, str]]:
    for each in file.defs:
        if isinstance(each, nodes.ClassDef):
            bases = [base for base in each.info.mro if base.module_name in modules]
            inherited = {name for base in bases for name in base.names if name != "__slots__"}
            for statement in each.defs.body:
                if isinstance(statement, nodes.AssignmentStmt):
                    for target in statement.lvalues:
                        if isinstance(target, nodes.NameExpr) and target.name in inherited:
                            yield target.line, f"compiled code would not see this `{target.name}`"


def main() -> int:
    found = faults(compiled_files(), other_files())
    print(*found, sep="\n", end="\n" if found else "")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
