"""The linear equations and bounds that hold in all samples.

The samples `m = 0, n = 1` and `m = 2, n = 3` are joined to the line `n = m + 1` (Karr, 1976). A
bound such as `0 <= m` comes from the caller's candidates, and stays if no sample breaks it.
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import Formula, holds, linear
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.equations import subjects, substituted
from slsolver.pure.lattice import Lattice, lattice_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from slsolver.analysis.fitting.evidence import Evidence
    from slsolver.pure.context import Context


def common_equations(
    samples: Sequence[Evidence], unknowns: Sequence[Var], known: Sequence[Var]
) -> list[Formula]:
    """Each is solved for the latest unknown that it can be.

    An unknown that a sample only bounds, such as the limit of a sorted segment, is first set to the
    variable that bounds it most tightly.
    """
    unknowns, known = _integers(unknowns), _integers(known)
    chosen: list[Formula] = []
    determined: list[Var] = []
    for unknown in unknowns:
        if choice := _tightest(samples, chosen, unknown, [*reversed(determined), *known]):
            chosen.append(choice)
        else:
            determined.append(unknown)
    integers = [*known, *determined]
    joined: Lattice | None = None
    for sample in samples if integers else ():
        if joined and sample.unknowns and sample.allows([*chosen, *_equations(joined)]):
            continue
        for polyhedron in sample.polyhedra([*known, *unknowns], chosen):
            if lattice := lattice_of(polyhedron.rows, integers):
                joined = joined.join(lattice) if joined else lattice
    return [*chosen, *_equations(joined)] if joined else chosen


def common_bounds(
    samples: Sequence[Evidence],
    variables: Sequence[Var],
    equations: Sequence[Formula],
    candidates: Iterable[Formula],
    implied: Context,
) -> list[Formula]:
    """The candidates that hold in all samples, and say more than `implied` and earlier ones do."""
    if not (integers := _integers(variables)):
        return []
    polyhedra = [each for sample in samples for each in sample.polyhedra(integers, equations)]
    found = []
    for candidate in candidates:
        if (
            all(variable in integers for variable in candidate.variables)
            and all(holds(candidate, polyhedron.point) for polyhedron in polyhedra)
            and not implied.implies(candidate)
            and all(polyhedron.implies(candidate) for polyhedron in polyhedra)
        ):
            found.append(candidate)
            implied = implied.assume([candidate])
    return found


def comparisons(unknowns: Sequence[Var], known: Sequence[Var]) -> Iterator[Formula]:
    """Candidates: that an unknown is above zero, or above or below another. Strict ones first."""
    unknowns, known = _integers(unknowns), _integers(known)
    for place, unknown in enumerate(unknowns):
        sums = [[(unknown, -1)]]
        for other in (*unknowns[:place], *known):
            sums += [[(unknown, 1), (other, -1)], [(unknown, -1), (other, 1)]]
        for terms in sums:
            yield linear(terms, 1, "<=")
            yield linear(terms, 0, "<=")


def _equations(lattice: Lattice) -> list[Formula]:
    """Congruences are left out, since a few samples show many by chance."""
    return substituted(filter(subjects, lattice.rows()), reversed(lattice.variables))


def _tightest(
    samples: Sequence[Evidence], chosen: list[Formula], unknown: Var, others: list[Var]
) -> Formula | None:
    """`unknown = other + offset`, where one step further is not allowed."""

    def equation(other: Var, offset: int) -> Formula:
        return linear([(unknown, -1), (other, 1)], offset, "=")

    def is_allowed(other: Var, offset: int) -> bool:
        return all(sample.allows([*chosen, equation(other, offset)]) for sample in samples)

    if samples[0].determines(unknown):
        return None
    loose = None
    for other in others:
        if is_allowed(other, 0):
            for sign in (1, -1):
                for offset in (0, sign):
                    if not is_allowed(other, offset + sign):
                        return equation(other, offset)
            loose = loose or equation(other, 0)
    return loose


def _integers(variables: Sequence[Var]) -> list[Var]:
    return [variable for variable in variables if variable.sort is INT]
