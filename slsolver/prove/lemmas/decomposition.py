"""Exploring the definitions: what one left predicate is made of, in the right side's terms.

A template is a few atoms with unknown arguments. Matching it against a sample of the predicate
alone gives the locations, other samples test them, and the data are synthesised. Such a lemma has
atoms that no goal has together, and leaves a goal that may need another.
"""

from __future__ import annotations

from slsolver.analysis.matching import GaveUp, Matcher
from slsolver.kernel.terms.formulas import Renaming, conjuncts, equal
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.equations import undetermined
from slsolver.logic.parameters import GUIDE_MATCHES, PRUNING_CELLS
from slsolver.prove.alignment import calls, skeleton
from slsolver.prove.conjectures import Conjecture
from slsolver.prove.framing import remembered
from slsolver.prove.generalise.summaries import summary
from slsolver.prove.goals import Goal
from slsolver.prove.grouping import groups_of
from slsolver.prove.pruning import is_refuted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.rounds import Round


def projections(goal: Goal, round_: Round) -> Iterator[Conjecture]:
    """P(x, y) |- Q(x) * Q(y): an atom with several roots is a right predicate at each of them."""
    return _conversions(goal, round_, is_plural=True)


def conversions(goal: Goal, round_: Round) -> Iterator[Conjecture]:
    """P(x) |- Q(x), for one of several left atoms."""
    return _conversions(goal, round_, is_plural=False)


def end_cells(goal: Goal, round_: Round) -> Iterator[Conjecture]:
    """P(x, y) |- P(x, z) * z->y: a right cell is at one end of a left atom."""
    return _ends(goal, round_, is_cell=True)


def end_pieces(goal: Goal, round_: Round) -> Iterator[Conjecture]:
    """P(x, y) |- Q(x, z) * P(z, y): a right predicate is at one end of a left atom."""
    return _ends(goal, round_, is_cell=False)


def _ends(goal: Goal, round_: Round, is_cell: bool) -> Iterator[Conjecture]:
    right = goal.right
    for index, predicate in calls(goal.left):
        if not goal.definitions.is_recursive(predicate):
            continue
        left, renaming = _alone(goal, index)
        names = {old: new for new, old in renaming.items()}
        for piece in [atom for atom in right.atoms if atom.is_cell == is_cell]:
            places = [arg for arg in piece.args if not arg.sort.is_data and not arg.is_nil]
            cuts = [arg for arg in places if arg in right.bound]
            given = [arg for arg in places if arg not in cuts]
            if piece.symbol is not predicate and cuts and given and names.keys() >= set(given):
                args = [v.fresh() if v.sort.is_data or v in cuts else v for v in piece.args]
                atoms = (Atom(piece.symbol, tuple(args)).rename(names), _open(goal, left.atoms[0]))
                yield from _instances(goal, index, left, renaming, atoms, round_, True)


def _conversions(goal: Goal, round_: Round, is_plural: bool) -> Iterator[Conjecture]:
    analysis = goal.analysis
    asked = {atom.symbol: atom for atom in goal.right.atoms if not atom.is_cell}
    asked.pop(ANY_HEAP.symbol, None)
    for index, predicate in calls(goal.left):
        count = len(analysis.definitions.roots(goal.left.atoms[index]))
        if (
            predicate in asked
            or not analysis.definitions.is_recursive(predicate)
            or is_plural != (count > 1)
        ):
            continue
        left, renaming = _alone(goal, index)
        for wanted in asked.values():
            atoms = tuple([_open(goal, wanted) for _ in range(max(count, 1))])
            starts = [analysis.definitions.roots(atom) for atom in atoms]
            if is_plural and len(starts[0]) > 1:
                continue
            pairs = zip(starts, analysis.definitions.roots(left.atoms[0]), strict=False)
            rooted = {own[0]: root for own, root in pairs if own and own[0].sort is root.sort}
            atoms = tuple([atom.rename(rooted) for atom in atoms])
            yield from _instances(goal, index, left, renaming, atoms, round_)


def _alone(goal: Goal, index: int) -> tuple[SymbolicHeap, Renaming]:
    """A left atom on distinct variables, with what is known of it, and what they stand for."""
    atom = goal.left.atoms[index]
    args = [
        v.fresh() if v in atom.args[:i] and not v.is_nil else v for i, v in enumerate(atom.args)
    ]
    renaming = {new: old for new, old in zip(args, atom.args, strict=True) if not new.is_nil}
    is_guarded = goal.definitions.asks_to_differ(goal.sequent.right)
    moving = goal.definitions.roots(atom)
    pure = [
        formula
        for formula in remembered(goal, [index], ())
        if all(v.sort.is_data or (is_guarded and v not in moving) for v in formula.variables)
    ]
    return SymbolicHeap((Atom(atom.symbol, tuple(args)),), conjuncts(pure)), renaming


def _open(goal: Goal, atom: Atom) -> Atom:
    """With unknown arguments, but for the data that the predicate passes on unchanged."""
    positions = Atom(atom.symbol, tuple([arg.fresh() for arg in atom.args]))
    moving = goal.definitions.moving(positions)
    kept = {
        new: old
        for new, old in zip(positions.args, atom.args, strict=True)
        if old.sort.is_data and new not in moving and old not in goal.right.bound
    }
    return positions.rename(kept)


def _instances(
    goal: Goal,
    index: int,
    left: SymbolicHeap,
    renaming: Renaming,
    template: tuple[Atom, ...],
    round_: Round,
    is_cut: bool = False,
) -> Iterator[Conjecture]:
    """The first way of filling in the template that no sample refutes."""
    for right in _filled(goal, left, template, is_cut):
        if not is_refuted(
            Sequent(left, (right,)), goal.analysis.sampler, round_.effort, by_shape=True
        ):
            for conjecture in summary(goal, Sequent(left, (right,)), [index], round_):
                own = {new: renaming.get(old, old) for new, old in conjecture.renaming.items()}
                conjecture.renaming = {new: old for new, old in renaming.items() if new is not old}
                conjecture.renaming.update(own)
                yield conjecture
            return


def _filled(
    goal: Goal, left: SymbolicHeap, template: tuple[Atom, ...], is_cut: bool
) -> list[SymbolicHeap]:
    """The unknown locations become the left side's, or stay existential if two atoms share them.

    A cut is of use only if the definitions leave no choice about it.
    """
    sampler, named = goal.analysis.sampler, left.variables() | goal.right.free_variables()
    samples = list(sampler.samples(left, PRUNING_CELLS, PRUNING_CELLS + 1))
    if not samples:
        samples = list(sampler.samples(SymbolicHeap(left.atoms), PRUNING_CELLS, PRUNING_CELLS + 1))
    if not samples:
        return []
    matcher = Matcher(sampler, max(samples, key=lambda sample: len(sample.cells)))
    heap = _closed(template, named)
    found: dict[SymbolicHeap, None] = {}
    places = [arg for arg in template[0].args if not arg.sort.is_data]
    cuts = set()
    try:
        for _, match in zip(range(GUIDE_MATCHES), matcher.matches(heap), strict=False):
            names = {matcher.context.find(variable): variable for variable in reversed(named)}
            cuts.add(tuple([matcher.value(place, match.bindings) for place in places]))
            values: Renaming = {}
            for unknown in heap.bound:
                if not unknown.sort.is_data:
                    value = matcher.value(unknown, match.bindings)
                    values[unknown] = value if value.is_nil else names.setdefault(value, unknown)
            filled = _closed(tuple([atom.rename(values) for atom in template]), named)
            args = [arg for atom in filled.atoms for arg in set(atom.args)]
            is_tight = all(v.sort.is_data or args.count(v) > 1 for v in filled.bound)
            if is_tight and skeleton(left.atoms[0]) not in map(skeleton, filled.atoms):
                found[filled] = None
    except GaveUp:
        pass
    if is_cut:
        return [h for h in found if len(cuts) == 1 and not all(v.sort.is_data for v in h.bound)]
    return list(found)


def _closed(atoms: tuple[Atom, ...], named: dict[Var, None]) -> SymbolicHeap:
    variables = SymbolicHeap(atoms).variables()
    return SymbolicHeap(atoms, (), tuple([v for v in variables if v not in named and not v.is_nil]))


def summaries(goal: Goal, round_: Round) -> Iterator[Conjecture]:
    """For the first right atom with existential data that is not on the left already."""
    unknown = undetermined(goal.right.bound, goal.right.pure)
    if len(goal.right.atoms) == 1 and not any(variable.sort.is_data for variable in unknown):
        return
    groups, witnesses = groups_of(goal)
    for index, group in groups.items():
        atom = goal.right.atoms[index].rename(witnesses)
        atoms = tuple([goal.left.atoms[i] for i in group])
        bound = tuple([variable for variable in goal.right.bound if variable in atom.args])
        if not bound or all(a.is_cell for a in atoms) or _is_given(goal, atoms, atom):
            continue
        left = SymbolicHeap(atoms, remembered(goal, group, set(atom.args).difference(bound)))
        yield from summary(goal, Sequent(left, (SymbolicHeap((atom,), (), bound),)), group, round_)
        return


def _is_given(goal: Goal, atoms: tuple[Atom, ...], wanted: Atom) -> bool:
    return [atom.symbol for atom in atoms] == [wanted.symbol] and all(
        theirs in goal.right.bound or goal.context.implies(equal(mine, theirs))
        for mine, theirs in zip(atoms[0].args, wanted.args, strict=True)
    )
