"""The functions that a right predicate computes of the value that a left one holds.

    before   list(x, flatten(t)) |- sized(x, size(t))
    derive   length(nil) = 0,  length(cons(v, r)) = 1 + length(r)
    lemma    list(x, l) |- sized(x, length(l))
    after    length(flatten(t)) = size(t)

Each case of the product of the two predicates gives one equation of the function. What else the
right one asks becomes a Boolean function, which must be shown of the value. A segment is taken
with the right atom at its end, so joining two lists derives the function that appends.
"""

from __future__ import annotations

from itertools import combinations

from slsolver.kernel.terms.formulas import conjuncts, equal
from slsolver.kernel.terms.heaps import Atom, Predicate, Sequent, SymbolicHeap
from slsolver.kernel.terms.partition import aliases, equated
from slsolver.prove.conjectures import Conjecture
from slsolver.prove.constructors import constructions
from slsolver.prove.derive.product import Products, places_of
from slsolver.prove.derive.recursion import Recursion
from slsolver.prove.moves import Attempt, Move, Risk
from slsolver.prove.values.generalise import by_claim
from slsolver.prove.values.workbench import workbench

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.kernel.terms.expressions import ClosedFunction
    from slsolver.kernel.terms.formulas import Formula
    from slsolver.kernel.terms.symbols import Var
    from slsolver.prove.analysis import Analysis
    from slsolver.prove.goals import Goal
    from slsolver.pure.theories.theory import NormalForms


def moves(attempt: Attempt) -> Iterator[Move]:
    goal = attempt.goal
    for start in goal.alignment.paired:
        wanted = goal.alignment.right_roots.get(goal.definitions.roots(goal.left.atoms[start])[0])
        if wanted and not wanted.is_cell and (chosen := _last_piece(goal, start, wanted)):
            yield from _converted(goal, chosen, wanted)


def _last_piece(goal: Goal, index: int, wanted: Atom) -> list[int]:
    """Along a chain of segments: the first atom that has no end, or is followed by a right one."""
    atoms, seen = goal.left.atoms, []
    while index not in seen and isinstance(predicate := atoms[index].symbol, Predicate):
        seen.append(index)
        if predicate is wanted.symbol:
            return seen[-2:] if seen[1:] else []
        place = _end_of(predicate, goal.analysis)
        following = (
            None if place is None else goal.alignment.left_roots.get(atoms[index].args[place])
        )
        if following is None:
            return [index]
        index = atoms.index(following)
    return []


def _end_of(segment: Predicate, analysis: Analysis) -> int | None:
    """The position of the parameter that the root is in a case with no atoms."""
    roots = analysis.definitions.roots(Atom(segment, segment.params))
    pairs = [equated(p) or () for case in segment.cases if not case.atoms for p in case.pure]
    ends = {v for pair in pairs if set(roots) & set(pair) for v in pair if v not in roots}
    return next((place for place, param in enumerate(segment.params) if param in ends), None)


def _converted(goal: Goal, chosen: list[int], wanted: Atom) -> Iterator[Move]:
    """The chosen atoms give way to one of the wanted predicate, which starts where they do."""
    analysis, known = goal.analysis, tuple(goal.analysis.functions(goal.sequent))
    given = [goal.left.atoms[index] for index in chosen]
    root, old_root = (goal.definitions.roots(atom)[0] for atom in (given[0], wanted))
    *left, right = _numbered([*given, wanted.rename({old_root: root})], workbench(goal).terms)
    if root.is_nil or (fold := analysis.derived(_fold, tuple(left), right, known)) is None:
        return
    lemma, outputs, condition = fold
    pairs = zip((*left, right), (*given, wanted), strict=True)
    renaming = {v: arg for new, old in pairs for v, arg in zip(new.args, old.args, strict=True)}
    renaming |= {goal.definitions.roots(right)[0]: root} | {v: v.fresh() for v in outputs}
    renaming = {v: arg for v, arg in renaming.items() if not v.is_nil}
    if not set(renaming.values()).isdisjoint(goal.right.bound):
        return
    shown = []
    if condition is not None:
        claim, goal = by_claim(goal, condition.rename(renaming))
        shown.append(claim)
    definitions = [fact.rename(renaming) for fact in lemma.left.pure if fact is not condition]
    move = Conjecture(lemma, chosen, renaming, definitions).applied(goal, Risk.GUESS, cost=1)
    move.premises[:0] = shown
    yield move


def _numbered(atoms: list[Atom], terms: NormalForms) -> list[Atom]:
    """On standard variables, so that a lemma is derived once. No two data are the same."""
    names: dict[object, Var] = {}

    def name(arg: Var) -> Var:
        key = object() if arg.sort.is_data else arg
        if key not in names:
            names[key] = (
                arg if arg.is_nil and key is arg else terms.variable(("fold", len(names)), arg.sort)
            )
        return names[key]

    return [Atom(atom.symbol, tuple(map(name, atom.args))) for atom in atoms]


def _fold(
    analysis: Analysis, left: tuple[Atom, ...], right: Atom, known: tuple[ClosedFunction, ...]
) -> tuple[Sequent, list[Var], Formula | None] | None:
    """The lemma, the data of its right side that it computes, and the condition that it assumes."""
    whole, args = _as_one(left, right)
    subject, places = _subject(whole), places_of(Atom(whole, args), right)
    if subject is None or places is None or not isinstance(right.symbol, Predicate):
        return None
    products = Products(analysis)
    product = products.product(whole, right.symbol, places)
    cases = {case: products.ways(product, case) for case in whole.cases}
    if len(products.pending) > 1:
        return None
    named = dict(zip(product.params, (*args, *_data(right.args)), strict=True))
    carried = _data(whole.params[len(left[0].args) :])
    for inputs, outputs in _divisions(product.params[len(args) :]):
        recursion = Recursion(product, (subject, *carried, *inputs), outputs, analysis)
        if recursion.define(cases):
            condition = recursion.condition(named, known)
            pure = conjuncts([*recursion.equations(named, known), *filter(None, [condition])])
            lemma = Sequent(SymbolicHeap(left, pure), (SymbolicHeap((right,)),))
            return lemma, [named[output] for output in outputs], condition
    return None


def _data(variables: tuple[Var, ...]) -> list[Var]:
    return [variable for variable in variables if variable.sort.is_data]


def _divisions(params: tuple[Var, ...]) -> Iterator[tuple[tuple[Var, ...], list[Var]]]:
    """Into inputs and outputs, with the fewest inputs first."""
    for size in range(len(params) + 1):
        for inputs in combinations(params, size):
            yield inputs, [param for param in params if param not in inputs]


def _as_one(left: tuple[Atom, ...], right: Atom) -> tuple[Predicate, tuple[Var, ...]]:
    """A predicate with the cases of the first atom and any other at its end, and its arguments."""
    first, rest = left[0], SymbolicHeap(left[1:])
    segment = first.symbol
    assert isinstance(segment, Predicate)
    pairs = list(zip(first.args, segment.params, strict=True))
    nils = [equal(param, arg) for arg, param in pairs if arg.is_nil]
    own = {arg: param for arg, param in pairs if not arg.is_nil}
    extra = {v: v.fresh() for v in rest.variables() if v not in own and not v.is_nil}
    ends = {own[v] for v in rest.variables() if v in own and v not in right.args}
    whole = Predicate(segment.name, (*segment.params, *extra.values()))

    def carrying(atom: Atom) -> Atom:
        return Atom(whole, (*atom.args, *extra.values())) if atom.symbol is segment else atom

    for case in segment.cases:
        after = rest.rename(own | extra).rename(aliases(case.pure, ends.__contains__))
        atoms = tuple(map(carrying, case.atoms)) or after.atoms
        whole.cases += (SymbolicHeap(atoms, conjuncts([*case.pure, *nils]), case.bound),)
    return whole, (*first.args, *extra)


def _subject(predicate: Predicate) -> Var | None:
    """The parameter that has one case for each constructor of its sort."""
    built = [dict(constructions(case.pure)) for case in predicate.cases]
    for param in predicate.params:
        made = [each[param].value for each in built if param in each]
        if len(built) == len(made) == len(set(made)) == len(param.sort.constructors):
            return param
    return None
