"""Making a goal general enough to be its own induction hypothesis."""

from __future__ import annotations

from slsolver.analysis.equations import projected
from slsolver.kernel.terms.formulas import Formula, Linear, Renaming, conjuncts, has_theory
from slsolver.kernel.terms.heaps import Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import INT
from slsolver.prove.goals import Goal
from slsolver.prove.lemmas.conjecture import Conjecture

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.rounds import Round


def necessary_generalisations(goal: Goal, round_: Round) -> Iterator[Conjecture]:
    """Without what the likeliest induction would not preserve."""
    if (index := goal.alignment.induction_atom()) is None:
        return
    if goal.analysis.uses_theories(goal.sequent):
        yield from _about_contents(goal, index, round_)
    elif is_too_specific(goal, index):
        yield from map(Conjecture, _with_new_relations(goal, index, round_))
    elif (loose := _without_accidents(goal, index)) != goal.sequent:
        yield Conjecture(loose)


def further_generalisations(goal: Goal, round_: Round) -> Iterator[Conjecture]:
    """For a goal that looked inductive, and was not."""
    index = goal.alignment.induction_atom()
    if index is not None and not is_too_specific(goal, index):
        yield from map(Conjecture, _with_new_relations(goal, index, round_, strengthens=True))


def _about_contents(goal: Goal, index: int, round_: Round) -> Iterator[Conjecture]:
    from slsolver.prove.lemmas.guards import inductive_form
    from slsolver.prove.lemmas.summaries import own_data

    loose = _without_accidents(goal, index)
    form, is_inductive = inductive_form(loose, index, goal.analysis, round_)
    if not is_inductive:
        yield from own_data(goal, round_)
    pairs = zip(form.left.atoms[index].args, goal.left.atoms[index].args, strict=True)
    renaming = {new: old for new, old in pairs if new is not old}
    is_new = renaming or set(form.left.pure) != set(goal.left.pure)
    if is_new and all(map(goal.context.implies, form.left.pure)):
        yield Conjecture(form, range(len(form.left.atoms)), renaming=renaming)


def _with_new_relations(
    goal: Goal, index: int, round_: Round, strengthens: bool = False
) -> Iterator[Sequent]:
    if _has_arithmetic(goal):
        from slsolver.prove.lemmas.fitted import RelationSynthesis

        for sequent in dict.fromkeys([_without_accidents(goal, index), goal.sequent]):
            lemma = None
            synthesis = RelationSynthesis(sequent, goal.analysis, round_)
            for lemma in synthesis.lemmas():
                if strengthens and (more := _new_promises(goal, lemma, synthesis.origin)):
                    right = SymbolicHeap(goal.right.atoms, goal.right.pure + more, goal.right.bound)
                    yield Sequent(sequent.left, (right,))
                yield lemma
            if lemma is not None:
                return


def _new_promises(goal: Goal, lemma: Sequent, origin: Renaming) -> tuple[Formula, ...]:
    """What the lemma says of the goal's existentials, and the goal does not."""
    stated = goal.context.assume([*goal.right.pure, *goal.analysis.bounds(goal.right.atoms)])
    promises = conjuncts([formula.rename(origin) for formula in lemma.right[0].pure])
    return tuple([formula for formula in promises if not stated.implies(formula)])


def is_too_specific(goal: Goal, index: int) -> bool:
    """Whether the goal ties an integer that unfolding changes to a constant, or to its twin."""
    if not _has_arithmetic(goal):
        return False
    analysis, atom = goal.analysis, goal.left.atoms[index]
    atoms = (*goal.left.atoms, *goal.right.atoms)
    stated = [p for p in (*goal.left.pure, *goal.right.pure) if isinstance(p, Linear)]
    rows = projected(stated, {arg for other in atoms for arg in other.args})
    calls = [other for other in (atom, *goal.right.atoms) if not other.is_cell]
    moving = {arg for call in calls for arg in analysis.definitions.moving(call)}
    own = [arg for arg in analysis.definitions.moving(atom) if arg.sort is INT]
    if len(set(own)) < len(own):
        return True
    given = analysis.solver.context(analysis.bounds(atoms))
    for row in rows:
        count = len(moving.intersection(row.variables))
        is_relation = row.relation == "=" and count > 1
        is_anchored = row.constant or len(row.terms) == 1
        if count and is_anchored and not is_relation and not given.implies(row):
            return True
    return False


def _without_accidents(goal: Goal, index: int) -> Sequent:
    """Drop what the goal knows of locations, unless the right side may ask and it will last."""
    is_guarded = goal.definitions.asks_to_differ(goal.sequent.right)
    moving = goal.definitions.roots(goal.left.atoms[index])

    def stays(formula: Formula) -> bool:
        if has_theory(formula) or all(variable.sort.is_data for variable in formula.variables):
            return True
        return is_guarded and not any(variable in moving for variable in formula.variables)

    left = SymbolicHeap(goal.left.atoms, tuple(filter(stays, goal.left.pure)))
    return Sequent(left, goal.sequent.right)


def _has_arithmetic(goal: Goal) -> bool:
    if len(goal.sequent.right) != 1 or goal.analysis.uses_theories(goal.sequent):
        return False
    atoms = (*goal.left.atoms, *goal.right.atoms)
    roots = [root for atom in atoms for root in goal.definitions.roots(atom)]
    numbers = [arg for atom in atoms if not atom.is_cell for arg in atom.args if arg.sort is INT]
    return bool(numbers) and not any(root.sort is INT for root in roots)
