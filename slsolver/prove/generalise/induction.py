"""Making a goal general enough to be its own induction hypothesis."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from slsolver.analysis.equations import projected
from slsolver.kernel.terms.formulas import Formula, Linear, Renaming, conjuncts
from slsolver.kernel.terms.heaps import Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.equations import has_theory
from slsolver.prove.cite.instances import link
from slsolver.prove.conjectures import Conjecture
from slsolver.prove.constructors import is_started
from slsolver.prove.generalise.summaries import own_data
from slsolver.prove.goals import Goal
from slsolver.prove.match.induction import left_candidates
from slsolver.prove.moves import Attempt, Move, Risk, Score


def before_induction(attempt: Attempt, score: Score) -> Iterator[Move]:
    """If the likeliest induction has this score: the goal without what that would not preserve."""
    goal = attempt.goal
    if attempt.is_lemma or not (candidates := left_candidates(attempt, score)):
        return
    if (index := goal.alignment.induction_atom()) is None or index not in candidates:
        return
    if is_started(goal, goal.left.atoms[index]):
        return  # it has one case, so to unfold it is no induction
    if goal.analysis.uses_theories(goal.sequent):
        yield from _about_contents(attempt, index)
    elif is_too_specific(goal, index):
        yield from _as_instance(goal, _with_new_relations(attempt, index, strengthens=False))
    elif (loose := _without_accidents(goal, index)) != goal.sequent:
        yield from _as_instance(goal, [loose])


def after_induction(attempt: Attempt) -> Iterator[Move]:
    """For a goal that looked inductive, and was not."""
    goal, index = attempt.goal, attempt.goal.alignment.induction_atom()
    if attempt.is_lemma or index is None or ("induct", index) not in attempt.tried:
        return
    if not is_too_specific(goal, index):
        yield from _as_instance(goal, _with_new_relations(attempt, index, strengthens=True))


def _as_instance(goal: Goal, lemmas: Iterable[Sequent]) -> Iterator[Move]:
    for lemma in map(goal.beside, lemmas):
        if link(goal, lemma):
            yield Move([lemma], lemma=lemma)


def _about_contents(attempt: Attempt, index: int) -> Iterator[Move]:
    from slsolver.prove.generalise.guards import inductive_form

    goal = attempt.goal
    loose = _without_accidents(goal, index)
    form, is_inductive = inductive_form(loose, index, goal.analysis, attempt.round.effort)
    for summary in () if is_inductive else own_data(goal, attempt.round):
        yield summary.applied(goal, Risk.GUESS)
    pairs = zip(form.left.atoms[index].args, goal.left.atoms[index].args, strict=True)
    renaming = {new: old for new, old in pairs if new is not old}
    is_new = renaming or set(form.left.pure) != set(goal.left.pure)
    if is_new and all(map(goal.context.implies, form.left.pure)):
        yield Conjecture(form, range(len(form.left.atoms)), renaming).applied(goal)


def _with_new_relations(attempt: Attempt, index: int, strengthens: bool) -> Iterator[Sequent]:
    """If it `strengthens`, each comes after the goal itself with what it promises in addition."""
    goal = attempt.goal
    if not _has_arithmetic(goal):
        return
    from slsolver.prove.generalise.relations import RelationSynthesis

    for sequent in dict.fromkeys([_without_accidents(goal, index), goal.sequent]):
        lemma = None
        synthesis = RelationSynthesis(sequent, goal.analysis, attempt.round)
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
    return tuple(formula for formula in promises if not stated.implies(formula))


def is_too_specific(goal: Goal, index: int) -> bool:
    """Whether the goal ties an integer that unfolding changes to a constant, or to its twin."""
    if not _has_arithmetic(goal):
        return False
    analysis, atom = goal.analysis, goal.left.atoms[index]
    own = [arg for arg in analysis.definitions.moving(atom) if arg.sort is INT]
    if len(set(own)) < len(own):
        return True
    atoms = (*goal.left.atoms, *goal.right.atoms)
    stated = [p for p in (*goal.left.pure, *goal.right.pure) if isinstance(p, Linear)]
    rows = projected(stated, {arg for other in atoms for arg in other.args})
    moving = {arg for call in (atom, *goal.right.atoms) for arg in goal.definitions.moving(call)}
    given = analysis.solver.context(analysis.bounds(atoms))
    return any(_pins(row, moving) and not given.implies(row) for row in rows)


def _pins(row: Linear, moving: set[Var]) -> bool:
    """Whether it holds a moving integer near a constant. Two that move together are not pinned."""
    count = len(moving.intersection(row.variables))
    is_relation = row.relation == "=" and count > 1
    has_anchor = row.constant != 0 or len(row.terms) == 1
    return count > 0 and has_anchor and not is_relation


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
