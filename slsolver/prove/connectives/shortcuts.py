"""Steps that may lose the proof, and so are only tried: using wands, and matching two heaps.

ls(x, y) * (ls(x, y) -* A) & not B    becomes    A & not B
"""

from __future__ import annotations

from itertools import combinations, islice, product

from slsolver.kernel.connectives import (
    ApplyWand,
    Cut,
    Extend,
    Instantiate,
    Replace,
    operands_of,
)
from slsolver.kernel.flattening import is_atom
from slsolver.kernel.terms.assertions import (
    EMP,
    MANY,
    TRUE,
    Assertion,
    Path,
    all_of,
    conjuncts,
    descendants,
    divided,
    equal,
    exists,
    instance,
    necessary,
    negate,
    sep,
)
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.parameters import MAX_SUBSETS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from slsolver.kernel.connectives import ConnectiveRule
    from slsolver.kernel.proof import Indices
    from slsolver.kernel.terms.heaps import Atom


def shortcuts(goal: Assertion) -> Iterator[ConnectiveRule | Assertion]:
    """Steps, and weaker goals."""
    present = [part for part in conjuncts(goal) if part.op != "absent"]
    if len(present) < len(conjuncts(goal)) and any(negate(p).op == "wand" for p in present):
        yield all_of(present)  # an absence would tangle the heap that is extended
    for index, part in enumerate(conjuncts(goal)):
        if part.op == "not" and part.parts[0].op == "wand":
            yield Extend(index)
            return  # it loses nothing, so what follows is tried after it
    claims = [negate(part) for part in conjuncts(goal) if is_denial(part)]
    for path, operands in groups(goal):
        yield from _frames(path, operands, claims)
        yield from _wand_uses(path, operands, claims)
        yield from _parts_of_claims(path, operands, claims)
    yield from _instances(goal)


def is_denial(conjunct: Assertion) -> bool:
    """Whether it belongs on the right side of a sequent."""
    if conjunct.op == "or" and not conjunct.is_pure:
        return all(part.is_pure or is_denial(part) for part in conjunct.parts)
    if conjunct.op == "and":
        return all(part.is_pure or is_denial(part) for part in conjunct.parts)
    return conjunct.op == "not" and not conjunct.is_pure and universal_wand(conjunct) is None


def is_plain(assertion: Assertion) -> bool:
    """Whether it is a choice of symbolic heaps."""
    if assertion.is_pure or is_atom(assertion):
        return True
    shapes = [part for part in assertion.parts if not part.is_pure]
    if assertion.op == "and" and len(shapes) > 1:
        return False
    return assertion.op in ("and", "or", "sep", "emp", "exists") and all(map(is_plain, shapes))


def groups(goal: Assertion) -> Iterator[tuple[Path, tuple[Assertion, ...]]]:
    """The asserted separating conjunctions. A part that is in none counts as one of its own."""
    inside: set[Path] = set()
    for path, part in necessary(goal):
        if part.op == "sep":
            inside.add(path)
        is_shape = not (part.is_pure or part.op in ("and", "absent") or is_denial(part))
        if is_shape and not (path and path[:-1] in inside):
            yield path, operands_of(part)


def _frames(
    path: Path, operands: Sequence[Assertion], claims: list[Assertion]
) -> Iterator[ConnectiveRule]:
    """Set aside the operands with connectives that both sides have."""
    for claim in claims:
        wanted, rest = list(operands_of(divided(claim)[1])), []
        for index, operand in enumerate(operands):
            if operand in wanted and not is_plain(operand):
                wanted.remove(operand)
            else:
                rest.append(index)
        if len(rest) < len(operands) and sep([operands[i] for i in rest]) is not sep(wanted):
            yield Replace(path, tuple(rest), all_of([*divided(claim)[0], sep(wanted)]))


def _parts_of_claims(
    path: Path, operands: Sequence[Assertion], claims: list[Assertion]
) -> Iterator[ConnectiveRule]:
    """Find the operands that make up one operand with connectives of the right side."""
    for claim in claims:
        shape = divided(claim)[1]
        wanted = shape.parts if shape.op == "sep" else ()
        free = [
            i for i, operand in enumerate(operands) if is_plain(operand) or operand not in wanted
        ]
        unbounded = [part for part in wanted if part.most == MANY]  # others go a cell at a time
        for part in [p for p in unbounded if _has_connectives(p) and p not in operands][:1]:
            likely = sorted(_subsets(free), key=lambda s: _mismatch(operands, s, wanted))
            yield from [Replace(path, subset, part) for subset in likely]


def _has_connectives(assertion: Assertion) -> bool:
    has_holes = assertion.op == "call" and assertion.parts
    return not (is_plain(assertion) or has_holes)


def _mismatch(operands: Sequence[Assertion], chosen: Indices, wanted: Sequence[Assertion]) -> int:
    """How many operands are on the wrong side, to judge by what else is wanted."""
    return sum((operand in wanted) == (i in chosen) for i, operand in enumerate(operands))


def _wand_uses(
    path: Path, operands: Sequence[Assertion], claims: list[Assertion]
) -> Iterator[ConnectiveRule]:
    for index, operand in enumerate(operands):
        others = tuple(other for other in range(len(operands)) if other != index)
        if operand.op == "and":  # the wand may be among other facts about its heap
            wands = [part for part in operand.parts if universal_wand(part)]
            yield from [Replace(path, (index,), wand) for wand in wands]
        elif (opened := universal_wand(operand)) is not None:
            variables, _, wand = opened
            if operand is wand:
                yield from _applications(path, operands, index, others)
            elif not any(_is_like(operands[other], wand.parts[0], variables) for other in others):
                yield from [Replace(path, others, need) for need in _needs(opened, claims)]


def _applications(
    path: Path, operands: Sequence[Assertion], index: int, others: Indices
) -> Iterator[ConnectiveRule]:
    """ApplyWand the wand at `index`: first to the operands that its antecedent has, then to any."""
    wanted = operands_of(operands[index].parts[0])
    given = tuple(other for other in others if operands[other] in wanted)
    if sep([operands[other] for other in given]) is not EMP:
        yield ApplyWand(path, index, given)
    for subset in _subsets(others):
        yield ApplyWand(path, index, subset)


def _needs(
    opened: tuple[list[Var], list[Assertion], Assertion], claims: list[Assertion]
) -> Iterator[Assertion]:
    """What the rest of the heap must be for the wand's consequent to be an atom of a claim."""
    variables, guards, wand = opened
    given, then = wand.parts
    for claim in claims:
        witnesses, facts, shape = opened_up(claim)
        wanted = operands_of(shape)
        for index, atom in enumerate(wanted):
            if is_atom(atom) and is_atom(then) and atom.value.symbol is then.value.symbol:
                same = map(equal, then.value.args, atom.value.args)
                heap = sep([given, *wanted[:index], *wanted[index + 1 :]])
                yield exists([*variables, *witnesses], all_of([*guards, *facts, *same, heap]))


def _is_like(operand: Assertion, pattern: Assertion, variables: list[Var]) -> bool:
    """Whether it is the pattern, for some values of these variables."""
    if not (is_atom(operand) and is_atom(pattern) and operand.value.symbol is pattern.value.symbol):
        return False
    pairs = zip(operand.value.args, pattern.value.args, strict=True)
    return all(mine is theirs or theirs in variables for mine, theirs in pairs)


def _instances(goal: Assertion) -> Iterator[ConnectiveRule]:
    """Instantiate a universal that has connectives, where its atoms match or a formula defines."""
    atoms = [part.value for part in descendants([goal]) if is_atom(part)]
    for path, part in necessary(goal):
        binder = negate(part)
        if part.op != "not" or binder.op != "exists" or is_plain(binder):
            continue
        scores = _matching_values(binder, atoms, goal)
        facts = all_of(divided(binder.parts[0])[0])
        if facts is not TRUE:
            named = _values_with_facts(binder, goal)
            scores.update(dict.fromkeys(named, len(atoms)))
            if not named and (existence := exists([binder.value], facts)) is not TRUE:
                yield Cut(existence)
        for value in sorted(scores, key=scores.__getitem__, reverse=True):
            yield Instantiate(path, value)


def _matching_values(binder: Assertion, atoms: list[Atom], goal: Assertion) -> dict[Var, int]:
    """Values under which an atom of the binder is like one of `atoms`, in so many arguments."""
    scores: dict[Var, int] = {}
    patterns = [part.value for part in descendants([binder]) if is_atom(part)]
    for pattern, atom in product(patterns, atoms):
        if atom.symbol is pattern.symbol and binder.value in pattern.args:
            value = atom.args[pattern.args.index(binder.value)]
            if value in goal.variables:
                agreed = sum(a is b for a, b in zip(atom.args, pattern.args, strict=True))
                scores[value] = max(agreed, scores.get(value, 0))
    return scores


def _values_with_facts(binder: Assertion, goal: Assertion) -> list[Var]:
    """The variables of which the goal states the binder's pure conjuncts, oldest first."""
    known = set(conjuncts(goal))
    alike = [variable for variable in goal.variables if variable.sort is binder.value.sort]
    alike.sort(key=lambda variable: variable.rank)
    return [v for v in alike if known.issuperset(divided(instance(binder, v))[0])]


def opened_up(assertion: Assertion) -> tuple[list[Var], list[Assertion], Assertion]:
    """New variables for the outer existentials, the pure conjuncts, and the rest."""
    variables: list[Var] = []
    facts, shape = divided(assertion)
    while shape.op == "exists":
        variables.append(shape.value.fresh())
        more, shape = divided(instance(shape, variables[-1]))
        facts += more
    return variables, facts, shape


def universal_wand(assertion: Assertion) -> tuple[list[Var], list[Assertion], Assertion] | None:
    """The variables, guards and wand of `forall variables. guards => wand`."""
    if assertion.op not in ("wand", "not"):
        return None
    variables, guards, denied = opened_up(negate(assertion))
    return (variables, guards, negate(denied)) if negate(denied).op == "wand" else None


def _subsets(indices: Sequence[int]) -> list[Indices]:
    """The largest and the smallest first."""
    sizes = sorted(range(len(indices) + 1), key=lambda n: min(2 * n + 1, 2 * (len(indices) - n)))
    return list(islice((s for size in sizes for s in combinations(indices, size)), MAX_SUBSETS))
