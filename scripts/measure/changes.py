"""Changes to a script of the 2018 dialect that keep its answer, and should keep it easy.

Each takes the script, its answer and a source of randomness, and gives None if it does not apply.
"""

from collections.abc import Callable, Iterator
from itertools import combinations, count
from random import Random

from slcomp_bench.smtlib.scramble import scramble
from slcomp_bench.smtlib.sexpr import Expr, Script, atoms, head, joined, parts, replace, substituted
from slcomp_bench.smtlib.signature import Signature, signature_of

UNUSED_DEFINITIONS = 50


def possible_facts(script: Script, random: Random) -> list[Expr]:
    """Facts about the constants, in random order, for the caller to find one that is implied."""
    signature = signature_of(script)
    mentioned = atoms([*signature.assertions.values()])
    constants = [(name, sort) for name, sort in signature.constants.items() if name in mentioned]
    constants = random.sample(constants, min(len(constants), 12))
    facts: list[Expr] = []
    for name, sort in constants:
        facts += [[">=", name, "0"], ["<=", name, "1000000"]] if sort == "Int" else []
        facts += [["distinct", name, ["as", "nil", sort]]] if sort in signature.sorts else []
    for (one, sort), (other, other_sort) in combinations(constants, 2):
        if sort == other_sort:
            facts.append(["<=" if sort == "Int" else "distinct", one, other])
    return random.sample(facts, len(facts))


def asking_whether(script: Script, fact: Expr) -> Script:
    """The script that is unsat if its left side implies the fact."""
    signature = signature_of(script)
    kept = [it for it in script if head(it) != "assert" or not _is_right_side(it[1], signature)]
    return with_fact(kept, ["not", fact])


def with_fact(script: Script, fact: Expr) -> Script:
    return [*script[:-1], ["assert", fact], script[-1]]


def unrelated_atom(script: Script, answer: str, random: Random) -> Script | None:
    """An atom over new constants, joined to both sides.

    A cell can be told from the rest of a heap, so it keeps either answer. A predicate is sure to
    keep only the validity of an entailment with one left side.
    """
    signature = signature_of(script)
    sides = {at: it for at, it in signature.assertions.items() if signature.is_spatial(it)}
    if not sides:
        return None
    names = _new_names(script, "extra")
    declarations: Script = []

    def constant(sort: Expr) -> str:
        declarations.append(["declare-const", name := next(names), sort])
        return name

    lefts = [it for it in sides.values() if head(it) != "not"]
    predicates = _predicates_called(signature)
    if answer == "unsat" and len(lefts) == 1 and predicates and random.random() < 0.5:
        name = random.choice(predicates)
        atom = [name, *(constant(sort) for _, sort in signature.definitions[name].params)]
    else:
        atom = _cell(signature, random.choice(list(signature.heap)), constant)
    for place, formula in sides.items():
        match formula:
            case ["not", ["=>", left, right]] if len(sides) == 1:
                formula = ["not", ["=>", ["sep", left, atom], ["sep", right, atom]]]
            case ["not", right] if lefts:  # which make sure that the atom is there
                formula = ["not", ["sep", right, atom]]
            case _:
                formula = ["sep", formula, atom]
        script = replace(script, place, formula)
    return _before_assertions(script, declarations)


def unused_definitions(script: Script, answer: str, random: Random) -> Script | None:
    """Copies of the problem's own predicates under new names, and chains of cells."""
    signature = signature_of(script)
    if not signature.heap:
        return None
    names = _new_names(script, "unused")
    headers, bodies = [], []
    if len(signature.definitions) <= UNUSED_DEFINITIONS // 2:
        renaming = {name: next(names) for name in signature.definitions}
        for name, it in signature.definitions.items():
            headers.append([renaming[name], it.params, it.sort])
            bodies.append(substituted(it.body, renaming))
    added = [["define-funs-rec", headers, bodies]] if headers else []
    for _ in range(UNUSED_DEFINITIONS - len(headers)):
        added.append(_chain(signature, names, random))
    return _before_assertions(script, added)


def wrapper_predicate(script: Script, answer: str, random: Random) -> Script | None:
    """Some calls of one predicate go through another, which only passes its arguments on."""
    signature = signature_of(script)
    if not (predicates := _predicates_called(signature)):
        return None
    name, wrapper = random.choice(predicates), next(_new_names(script, "wrapper"))
    calls = [
        (*place, *inside, 0)
        for place, formula in signature.assertions.items()
        for inside, part in parts(formula)
        if head(part) == name
    ]
    if not calls:  # it has no parameter
        return None
    for place in random.sample(calls, random.randint(1, len(calls))):
        script = replace(script, place, wrapper)
    params = signature.definitions[name].params
    body = [name, *(param for param, _ in params)]
    return _before_assertions(script, [["define-fun-rec", wrapper, params, "Bool", body]])


def permuted(script: Script, answer: str, random: Random) -> Script:
    return scramble(script, random)


def _is_right_side(formula: Expr, signature: Signature) -> bool:
    return head(formula) == "not" and signature.is_spatial(formula)


def _predicates_called(signature: Signature) -> list[str]:
    heads = {head(part) for _, part in parts([*signature.assertions.values()])}
    return [name for name in signature.definitions if name in heads and signature.is_spatial(name)]


def _new_names(script: Script, stem: str) -> Iterator[str]:
    taken = atoms(script)
    return (name for number in count() if (name := f"{stem}{number}") not in taken)


def _before_assertions(script: Script, commands: Script) -> Script:
    """Every declaration moves ahead of the assertions, since the new commands may use any."""
    late = ("assert", "check-sat")
    declarations = [it for it in script if head(it) not in late]
    return [*declarations, *commands, *(it for it in script if head(it) in late)]


def _cell(signature: Signature, location: str, variable: Callable[[Expr], str]) -> Expr:
    address, content = variable(location), signature.heap[location]
    for name, constructor in signature.constructors.items():
        if constructor.sort == content and constructor.fields:
            return ["pto", address, [name, *(variable(sort) for _, sort in constructor.fields)]]
    return ["pto", address, variable(content)]


def _chain(signature: Signature, names: Iterator[str], random: Random) -> Expr:
    """A predicate that allocates its root and recurses on some of the pointers in that cell."""
    name, location = next(names), random.choice(list(signature.heap))
    bound: list[Expr] = []

    def variable(sort: Expr) -> str:
        bound.append([next(names), sort])
        return str(bound[-1][0])

    cell = _cell(signature, location, variable)
    (root, _), *fields = bound
    calls = [[name, it] for it, sort in fields if sort == location and random.random() < 0.7]
    empty = ["_", "emp", location, signature.heap[location]]
    base = ["and", ["=", root, ["as", "nil", location]], empty]
    step = ["exists", fields, joined("sep", [cell, *calls])]
    return ["define-fun-rec", name, [[root, location]], "Bool", ["or", base, step]]
