"""Citing an ancestor at smaller values, or a lemma.

ancestor   len(rev(xs)) != len(xs)
before     len(rev(t)) != len(t) & ...          where t is a field of xs
after      false
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from slsolver.kernel.termination import SIZES
from slsolver.kernel.terms.expressions import Apply, Expression, substitute
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.kernel.value_rules import Specialise, falls
from slsolver.logic.parameters import MAX_CITATIONS
from slsolver.prove.cite.vault import Vault, is_well_founded, open_companions
from slsolver.prove.goals import Goal, Stage
from slsolver.prove.moves import Attempt, Move, Risk
from slsolver.prove.values.simplify import simplest, with_facts
from slsolver.prove.values.workbench import (
    Workbench,
    facts_of,
    is_call,
    parts,
    size,
    variables_of,
    workbench,
)
from slsolver.pure.theories.theory import FALSE

Values = dict[Var, Expression]


def link(goal: Goal, vault: Vault) -> Goal | None:
    """Finish the goal as an instance of a hypothesis, and return that."""
    bench, facts = workbench(goal), set(facts_of(goal))
    for entry in _hypotheses(goal, vault):
        for values in _instances(entry, goal):
            own = bench.normal(bench.terms.instance(fact, values) for fact in facts_of(entry))
            if facts.issuperset(own) and (rest := _cited(goal, entry, values)):
                rest.close()
                return entry
    return None


def ancestor(attempt: Attempt) -> Iterator[Move]:
    """The best instances of the first with anything new to say, from the latest induction on."""
    goal, bench = attempt.goal, workbench(attempt.goal)
    entries = _hypotheses(goal, attempt.vault) if goal.stage is Stage.SPLIT else []
    starts = [at for at, entry in enumerate(entries) if entry.is_open and entry.stage is Stage.NEW]
    for entry in entries[max(starts, default=0) :]:
        rest, known = goal, facts_of(goal)
        for values in _instances(entry, goal)[:MAX_CITATIONS] if entry.is_open else ():
            more = simplest([*known, _denial(entry, values, bench)], bench, goal.analysis.solver)
            if (
                FALSE not in known
                and set(more) != set(known)
                and (new := _cited(rest, entry, values))
            ):
                rest, known = new, more
        if rest is not goal:
            rest.stage = Stage.CITED
            yield Move([rest], Risk.SAFE, cited=(entry, False))
            return


def lemma(attempt: Attempt) -> Iterator[Move]:
    """One that is proved, where it ends the goal or makes it smaller."""
    goal, bench, facts = attempt.goal, workbench(attempt.goal), facts_of(attempt.goal)
    for entry in _hypotheses(goal, attempt.vault):
        for values in _instances(entry, goal)[:MAX_CITATIONS] if not open_companions(entry) else ():
            denial = _denial(entry, values, bench)
            after = simplest([*facts, denial], bench, goal.analysis.solver)
            used = [fact for fact in after if fact is not denial]
            if FALSE in after or sum(map(size, used)) < sum(map(size, facts)):
                rest = goal.then(Specialise(dict(values), ()), entry)
                yield Move([with_facts(rest, used)], Risk.LIKELY, cited=(entry, False))
                return


def _hypotheses(goal: Goal, vault: Vault) -> list[Goal]:
    return [entry for entry in vault.inductive if entry.is_about_values and entry is not goal]


def _denial(entry: Goal, values: Values, bench: Workbench) -> Expression:
    facts = [bench.terms.instance(fact, values) for fact in facts_of(entry)]
    return bench.terms.negation(bench.terms.holds("and", *facts))


def _cited(goal: Goal, entry: Goal, values: Values) -> Goal | None:
    """What is left of the goal, unless nothing shrinks on the cycle that this closes."""
    before, measures = goal.justification, _falling(goal, entry, values) if entry.is_open else ()
    rest = goal.then(Specialise(dict(values), measures), entry)
    if not open_companions(entry) or is_well_founded(goal, entry, False):
        return rest
    goal.justification = before
    return None


def _falling(goal: Goal, entry: Goal, values: Values) -> tuple[Expression, ...]:
    """Of its integers, the gaps between them and the sizes of its collections."""
    variables = variables_of(facts_of(entry))
    numbers: list[Expression] = [v for v in variables if v.sort is INT]
    numbers += [Apply(SIZES[v.sort.kind], (v,), INT) for v in variables if v.sort.kind in SIZES]
    gaps = [Apply("-", (a, b), INT) for a in numbers for b in numbers if a is not b]
    for measure in (*numbers, *gaps):
        after = substitute(measure, values)
        if after is not measure and goal.context.implies(falls(measure, after)):
            return (measure,)
    return ()


def _instances(entry: Goal, goal: Goal) -> list[Values]:
    """Values at which its calls are the goal's, those for which most are coming first."""
    bench, own = workbench(goal), facts_of(entry)
    patterns = sorted(filter(is_call, parts(own)), key=size, reverse=True)
    calls, known = list(filter(is_call, parts(facts_of(goal)))), variables_of(facts_of(goal))
    scores: dict[tuple[Expression, ...], int] = {}
    for first in patterns:
        for seed in _matches(first, calls, {}, bench):
            goal.budget.spend()
            values = seed
            for pattern in patterns:
                values = next(_matches(pattern, calls, values, bench), values)
            row = tuple(values.get(v) or _default(v, known, bench) for v in variables_of(own))
            if row not in scores and (
                not entry.is_open or _may_shrink(row, variables_of(own), bench)
            ):
                values = dict(zip(variables_of(own), row, strict=True))
                scores[row] = sum(
                    size(p) for p in patterns if bench.terms.instance(p, values) in calls
                )
    best = sorted(scores, key=lambda row: -scores[row])
    good = [row for row in best if 2 * scores[row] > scores[best[0]]]
    return [dict(zip(variables_of(own), row, strict=True)) for row in good]


def _default(variable: Var, known: list[Var], bench: Workbench) -> Var:
    """Itself, or the part of it that is left."""
    fields = [v for v in known if v.sort is variable.sort and variable in bench.wholes_of(v)]
    return variable if variable in known or not fields else fields[0]


def _may_shrink(row: tuple[Expression, ...], variables: list[Var], bench: Workbench) -> bool:
    pairs = zip(variables, row, strict=True)
    return any(
        not set(variables).isdisjoint(bench.wholes_of(value))
        if variable.sort.constructors
        else value is not variable and variable in value.variables
        for variable, value in pairs
    )


def _matches(
    pattern: Expression, terms: Iterable[Expression], values: Values, bench: Workbench
) -> Iterator[Values]:
    for term in terms:
        if _match(pattern, term, found := dict(values), bench):
            yield found


def _match(pattern: Expression, term: Expression, values: Values, bench: Workbench) -> bool:
    if isinstance(pattern, Var):
        return pattern is term if pattern.is_nil else values.setdefault(pattern, term) is term
    if pattern.op == "+":  # a shifted argument
        unknowns = {v: v.fresh() for v in pattern.variables if v not in values}
        instance = bench.terms.instance(pattern, values | unknowns)
        for variable, name in unknowns.items() if len(unknowns) == 1 else ():
            if (value := bench.terms.solve(instance, term, name)) and variable.sort is INT:
                values[variable] = value
                return True
        return instance is term
    if (pattern.op, pattern.value, len(pattern.args)) != (term.op, term.value, len(term.args)):
        return False
    pairs = zip(pattern.args, term.args, strict=True)
    return all(p.sort is t.sort and _match(p, t, values, bench) for p, t in pairs)
