"""The small changes that turn a problem into a near miss. They keep it well sorted."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from random import Random

from slcomp_bench.smtlib import sexpr
from slcomp_bench.smtlib.sexpr import Expr, Place, Script, atoms, joined, show
from slcomp_bench.smtlib.signature import Signature, signature_of

KINDS = ("another variable", "numeral off by one", "dropped conjunct", "changed case")
VARIABLE, NUMERAL, CONJUNCT, CASE = KINDS


@dataclass(frozen=True)
class Slip:
    kind: str
    place: Place
    old: Expr
    choices: list[Expr]  # for what stands there instead


def slips(script: Script) -> list[Slip]:
    """For a script of the 2018 dialect. Only the predicates that it uses are changed.

    A function is left alone, since one that ceased to terminate would have no meaning.
    """
    signature = signature_of(script)
    formulas = list(signature.assertions.values())
    mentioned = atoms(formulas)
    constants = {name: sort for name, sort in signature.constants.items() if name in mentioned}
    found = [
        slip
        for place, formula in signature.assertions.items()
        for slip in _slips(formula, place, constants, signature)
    ]
    unused = {name: it for name, it in signature.definitions.items() if signature.is_spatial(name)}
    for formula in formulas:
        for name in atoms(formula):
            if definition := unused.pop(name, None):
                formulas.append(definition.body)
                inside = _slips(
                    definition.body, definition.place, dict(definition.params), signature
                )
                found += [replace(slip, kind=CASE) for slip in inside]
    return found


def slipped(script: Script, random: Random) -> tuple[Script, str, str] | None:
    """The script with one slip, its kind, and what changed. Each kind is as likely as another."""
    possible = slips(script)
    kinds = [kind for kind in KINDS if any(slip.kind == kind for slip in possible)]
    if not kinds:
        return None
    kind = random.choice(kinds)
    slip = random.choice([slip for slip in possible if slip.kind == kind])
    new = random.choice(slip.choices)
    return sexpr.replace(script, slip.place, new), kind, f"{show(slip.old)} became {show(new)}"


def _slips(
    term: Expr, place: Place, scope: dict[str, Expr], signature: Signature
) -> Iterator[Slip]:
    def others(sort: Expr) -> Iterator[Slip]:
        choices: list[Expr] = [name for name in scope if scope[name] == sort]
        choices += [["as", "nil", sort]] if show(sort) in signature.heap else []
        if choices := [choice for choice in choices if choice != term]:
            yield Slip(VARIABLE, place, term, choices)

    match term:
        case str() if term in scope:
            yield from others(scope[term])
        case ["as", "nil", sort] if show(sort) in signature.heap:
            yield from others(sort)
        case str() if term.isdecimal():
            below = str(int(term) - 1) if int(term) else ["-", "1"]
            yield Slip(NUMERAL, place, term, [str(int(term) + 1), below])
        case ["exists" | "forall", pairs, body]:
            yield from _slips(body, (*place, 2), scope | dict(pairs), signature)
        case ["_" | "as" | "let" | "match", *_]:
            pass
        case [operator, *operands]:
            if operator in ("and", "sep", "or") and len(operands) > 1:
                fewer = [operands[:k] + operands[k + 1 :] for k in range(len(operands))]
                yield Slip(CONJUNCT, place, term, [joined(operator, rest) for rest in fewer])
            for index, operand in enumerate(operands, 1):
                yield from _slips(operand, (*place, index), scope, signature)


def perhaps_slipped(script: Script, random: Random) -> Script:
    change = slipped(script, random) if random.random() < 0.35 else None
    return change[0] if change else script
