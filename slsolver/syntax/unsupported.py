"""Valid SMT-LIB that is not read here, as opposed to a slip of the user's.

    (declare-const r Float32)    ; unsupported, so the name r is withheld
    (assert (= r r))             ; unsupported too, where (= s s) is invalid

A pipe needs the difference: a valid assertion that was refused might have made the rest unsat.
"""

from __future__ import annotations

from slsolver.syntax.sexpr import Expr, is_symbol

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import TypeVar

    Item = TypeVar("Item")

_SORTS = frozenset(
    """RegLan RegEx Unicode FloatingPoint RoundingMode Float16 Float32 Float64
    Float128 FiniteField Tuple UnitTuple Relation Table Nullable List ->""".split()  # noqa: SIM905
)
COMMANDS = ("declare-sort-parameter", "declare-codatatype", "declare-codatatypes")
_PREFIXES = tuple(
    """set. bag. seq. rel. table. tuple. nullable. str. re. char. fp. ff. int. real.
    sep.""".split()  # noqa: SIM905
)
_OPERATORS = frozenset(
    """/_total ^ ** div_total mod_total rem if iff exp sqrt pi sin cos tan csc sec cot arcsin arccos
    arctan arccsc arcsec arccot witness tuple eqrange default fp RNE RNA RTP RTN RTZ
    roundNearestTiesToEven roundNearestTiesToAway roundTowardPositive roundTowardNegative
    roundTowardZero bvredor bvredand bvite emptyset singleton insert member complement card
    """.split()  # noqa: SIM905
)
_SYMBOL_COMMANDS = ("declare-const", "declare-fun", "define-const", "define-fun", "define-fun-rec")
_SORT_COMMANDS = ("declare-sort", "define-sort", "declare-sort-parameter")
_DATATYPE_COMMANDS = ("declare-datatype", "declare-codatatype")
_GROUP_COMMANDS = ("declare-datatypes", "declare-codatatypes")


def is_operator(name: str) -> bool:
    """Whether SMT-LIB, Z3 or cvc5 has an operator of this name."""
    return name in _OPERATORS or name.startswith(_PREFIXES)


def is_function(head: Expr) -> bool:
    """Whether the list can be applied to arguments, as `(_ to_fp 8 24)` can."""
    is_indexed = head[:1] == ["_"] and head[1:2] not in ([], ["is"], ["divisible"])
    return is_indexed or head[:1] == ["lambda"]


def is_literal(atom: str) -> bool:
    """A decimal, a string or a bit-vector."""
    return atom[0] in '#"' or atom.removeprefix("-")[:1].isdigit()


def is_sort(head: Expr | str) -> bool:
    """Whether they have a sort of this name. Any that is indexed may be theirs."""
    return head in _SORTS if isinstance(head, str) else head[:1] == ["_"]


def sorts_declared_by(command: Expr) -> list[str]:
    if command[0] in (*_SORT_COMMANDS, *_DATATYPE_COMMANDS):
        return _symbols(command[1:2])
    if command[0] in _GROUP_COMMANDS:
        return _heads([*_items(command, 1, Expr), *_items(command, 2, Expr)])
    return []


def symbols_declared_by(command: Expr) -> list[str]:
    names = list(_named_terms(command))
    if command[0] in _SYMBOL_COMMANDS:
        names += _symbols(command[1:2])
    elif command[0] == "define-funs-rec":
        names += _heads(_items(command, 1, Expr))
    elif command[0] in _DATATYPE_COMMANDS:
        names += _constructors_and_selectors(command, 2)
    elif command[0] in _GROUP_COMMANDS and len(command) > 2 and isinstance(command[2], Expr):
        for index in range(len(command[2])):
            names += _constructors_and_selectors(command[2], index)
    return names


def _constructors_and_selectors(parent: Expr, index: int) -> list[str]:
    body = parent[index] if index < len(parent) else ""
    if isinstance(body, Expr) and body[:1] == ["par"]:
        parent, index = body, 2
    constructors = _items(parent, index, Expr)
    selectors = [pair for each in constructors for pair in each if isinstance(pair, Expr)]
    return [*_symbols(_items(parent, index, str)), *_heads(constructors), *_heads(selectors)]


def _named_terms(command: Expr) -> Iterator[str]:
    lists = [command]
    for expr in lists:
        lists += [item for item in expr if isinstance(item, Expr)]
        if expr[:1] == ["!"]:
            yield from _symbols([expr[i + 1] for i in range(len(expr) - 1) if expr[i] == ":named"])


def _items(parent: Expr, index: int, kind: type[Item]) -> list[Item]:
    """Those of one kind in a list, which a malformed command may lack."""
    found = parent[index] if index < len(parent) else ""
    return [item for item in found if isinstance(item, kind)] if isinstance(found, Expr) else []


def _heads(lists: list[Expr]) -> list[str]:
    return _symbols([each[0] for each in lists if each])


def _symbols(items: Iterable[Expr | str]) -> list[str]:
    return [item for item in items if isinstance(item, str) and is_symbol(item)]
