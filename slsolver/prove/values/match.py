"""Cases on what blocks a function's next step, or on a condition.

before   len(xs ++ ys) != len(xs) + len(ys)
after    the same with nil for xs, and the same with cons(h, t)
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest

from slsolver.kernel.rules import Case
from slsolver.kernel.terms.expressions import Apply, Expression, relation
from slsolver.kernel.terms.formulas import Constraint
from slsolver.kernel.terms.symbols import BOOL, Var
from slsolver.kernel.value_rules import Destruct
from slsolver.prove.goals import Goal, Stage
from slsolver.prove.moves import Attempt, Move, Risk, Score
from slsolver.prove.values.simplify import with_facts
from slsolver.prove.values.workbench import facts_of, is_call, parts, workbench
from slsolver.pure.theories.functions import blocker, inspected


def on_condition(attempt: Attempt) -> Iterator[Move]:
    """That of an `ite`, or a part of a disjunction. There are only so many, so it costs nothing."""
    goal, facts = attempt.goal, facts_of(attempt.goal)
    tests = [term.args[0] for term in parts(facts) if term.op == "ite"]
    tests += [
        fact for fact in facts if fact.op == "is" and (fact.value.fields or not fact.args[0].args)
    ]
    tests += sorted([fact for fact in facts if fact.op == "or"], key=lambda f: len(f.args))
    for test in tests[:1]:
        atom = _first_atom(test)
        yield Move(_cases(goal, atom.args[0] if atom.op == "is" else atom), Risk.SAFE)


def _first_atom(test: Expression) -> Expression:
    inner = [term.args[0] for term in parts(test.args) if term.op == "ite"]
    if inner or test.op in ("and", "or", "not"):
        return _first_atom((inner or test.args)[0])
    return test


def on_blocker(attempt: Attempt, score: Score) -> Iterator[Move]:
    """An induction. A case with no fields has no use for its hypothesis, so it starts anew."""
    goal = attempt.goal
    for subject in _blockers(goal, score):
        if ("cases", subject) not in attempt.tried:
            premises = _cases(goal, subject)
            for premise, made in zip_longest(premises, subject.sort.constructors):
                is_base_case = made and goal.stage is Stage.NEW and not made.fields
                premise.stage = Stage.NEW if is_base_case else Stage.SPLIT
            yield Move(premises, Risk.SAFE, cost=1, key=("cases", subject), is_induction=True)


def _blockers(goal: Goal, score: Score) -> list[Expression]:
    """Best first. One is `ROOTED` if the goal is new, or a call has only part of what it needs."""
    waiting: Counter[Expression] = Counter()
    started: Counter[Expression] = Counter()
    for call in filter(is_call, parts(facts_of(goal))):
        subject = blocker(call, workbench(goal).terms)
        if subject is None or subject is call:
            continue
        is_started = any(_is_inspected_constructor(call, at, goal) for at in range(len(call.args)))
        is_variable = isinstance(subject, Var) or subject.sort is BOOL
        if score is Score.LOOSE or (is_variable and (is_started or goal.stage is Stage.NEW)):
            waiting[subject] += is_variable
            started[subject] += 1 + is_started
    return sorted(waiting, key=lambda s: (_is_carried(s, goal), -waiting[s], -started[s]))


def _is_inspected_constructor(call: Apply, place: int, goal: Goal) -> bool:
    """Whether the call would wait for this argument, if it were not a constructor already."""
    if call.args[place].op != "construct":
        return False
    terms, param = workbench(goal).terms, call.value.params[place]
    args = (*call.args[:place], param, *call.args[place + 1 :])
    return blocker(Apply("call", args, call.sort, call.value), terms) is param


def _is_carried(subject: Expression, goal: Goal) -> bool:
    """Whether some call has it where it does not look: there a constructor will be in the way."""
    calls = [term for term in parts(facts_of(goal)) if is_call(term)]
    return not isinstance(subject, Var) or any(
        subject in arg.variables and place not in inspected(call.value)
        for call in calls
        for place, arg in enumerate(call.args)
    )


def _cases(goal: Goal, subject: Expression) -> list[Goal]:
    if subject.sort is BOOL:
        atom = subject if isinstance(subject, Apply) else relation("and", subject)
        return goal.apply(Case(Constraint(atom, True)))
    if not isinstance(subject, Var):
        name = Var("t", subject.sort)
        goal, subject = with_facts(goal, [*facts_of(goal), relation("=", name, subject)]), name
    made = subject.sort.constructors
    fresh = tuple(tuple(Var(name, sort) for name, sort in each.fields) for each in made)
    workbench(goal).wholes |= {field: subject for fields in fresh for field in fields}
    return goal.apply(Destruct(subject, fresh))
