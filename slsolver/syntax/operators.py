"""How the operators of the core and integer theories are read, and their abbreviations."""

from __future__ import annotations

from slsolver.kernel.terms.operators import CHAINABLE, LEFT_ASSOCIATIVE, Operator
from slsolver.kernel.terms.operators import OPERATORS as _ROWS
from slsolver.kernel.terms.symbols import BOOL, INT, Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from slsolver.kernel.terms.symbols import Position, Sort

    Builder = Callable[[str, list[Term], Position | None], Term]

MANY = 2**62


def _plain(op: str, args: list[Term], at: Position | None) -> Term:
    return Term(op, tuple(args), _ROWS[op].result, None, at)


def _junction(op: str, args: list[Term], at: Position | None) -> Term:
    if not args:
        return Term("true" if op == "and" else "false", (), BOOL, None, at)
    return Term(op, tuple(args), BOOL, None, at)


def _implication(_: str, args: list[Term], at: Position | None) -> Term:
    premises = [Term("not", (arg,), BOOL, None, at) for arg in args[:-1]]
    return Term("or", (*premises, args[-1]), BOOL, None, at)


def _exclusive_or(_: str, args: list[Term], at: Position | None) -> Term:
    result = args[0]
    for arg in args[1:]:
        result = Term("not", (Term("=", (result, arg), BOOL, None, at),), BOOL, None, at)
    return result


def _left_associative(op: str, args: list[Term], at: Position | None) -> Term:
    result = args[0]
    for arg in args[1:]:
        result = Term(op, (result, arg), INT, None, at)
    return result


def chain(op: str, args: list[Term], at: Position | None) -> Term:
    if ">" in op:
        op, args = op.replace(">", "<"), args[::-1]
    if len(args) == 2:
        return Term(op, tuple(args), BOOL, None, at)
    links = [Term(op, (args[i - 1], args[i]), BOOL, None, at) for i in range(1, len(args))]
    return Term("and", tuple(links), BOOL, None, at)


def _reading(row: Operator) -> tuple[int, int, Sort | None, Builder]:
    fewest, sort = len(row.operands), row.operands[0]
    builders = {LEFT_ASSOCIATIVE: _left_associative, CHAINABLE: chain}
    build = builders.get(row.repetition or "", _plain)
    return fewest, MANY if row.repetition else fewest, sort if sort in (BOOL, INT) else None, build


# The fewest and most operands, their sort (None: any, but all the same), and the builder.
OPERATORS: dict[str, tuple[int, int, Sort | None, Builder]] = {
    op: _reading(row) for op, row in _ROWS.items() if "." not in op and len(set(row.operands)) == 1
} | {
    # Abbreviations, which no term keeps.
    "and": (0, MANY, BOOL, _junction),  # also of no operand
    "or": (0, MANY, BOOL, _junction),
    "=>": (2, MANY, BOOL, _implication),
    "implies": (2, MANY, BOOL, _implication),
    "xor": (2, MANY, BOOL, _exclusive_or),
    ">": (2, MANY, INT, chain),
    ">=": (2, MANY, INT, chain),
}
ON_REALS = ("+", "-", "*", "abs", "<", "<=", ">", ">=")  # there, each is `real.` and its name


def arity_fault(name: str, fewest: int, most: int, given: int) -> str:
    amount = f"{fewest} argument{'' if fewest == 1 else 's'}"
    return f"{name} takes {'' if fewest == most else 'at least '}{amount}, but is given {given}"
