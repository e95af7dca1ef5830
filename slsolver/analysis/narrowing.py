"""Small values that make a formula true, by filling only the holes that it asks for.

    drop(n, drop(n, xs)) != drop(n, xs)     asks for n, then for xs, and holds at n = 1, xs = [a, b]

One run rules out every way to fill the holes that it did not ask for (Runciman, Naylor and
Lindblad, Lazy SmallCheck, 2008). The bound on the total size grows from 0.
"""

from __future__ import annotations

from itertools import count
from random import Random

from slsolver.analysis.running import UNDEFINED, Hole, Interpreter, some_value
from slsolver.kernel.terms.model import samples
from slsolver.kernel.terms.symbols import ARRAY, COLLECTIONS, INT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from slsolver.kernel.terms.expressions import Expression
    from slsolver.kernel.terms.model import Value
    from slsolver.kernel.terms.symbols import Sort, Var


def solutions(formula: Expression, interpreter: Interpreter) -> Iterator[dict[Var, Value] | None]:
    """One item for each run, which is None if that found nothing. It ends if nothing is left."""
    variables = formula.variables
    run, holes = interpreter.program(formula, variables), [Hole(v.sort) for v in variables]
    for bound in count():
        is_cut_short = False
        choices: list[tuple[Hole, Iterator[tuple[Any, int]], int]] = []
        room = bound
        while True:
            truth = run([_so_far(hole) for hole in holes])
            yield (
                dict(zip(variables, map(_completed, holes), strict=True)) if truth is True else None
            )
            if type(truth) is Hole and truth is not UNDEFINED:
                choices.append((truth, _fillings(truth.sort), room))
            while choices:
                hole, fillings, before = choices[-1]
                hole.value, size = next(fillings, (None, 0))
                if hole.value is not None and (room := before - size) >= 0:
                    break
                is_cut_short |= hole.value is not None
                hole.value = None
                choices.pop()
            else:
                break
        if not is_cut_short:
            return


def _fillings(sort: Sort) -> Iterator[tuple[Any, int]]:
    """Each with its size, which never falls."""
    if sort.constructors:
        for made in sorted(sort.constructors, key=lambda each: bool(each.fields)):
            is_choice = made.fields and len(sort.constructors) > 1
            yield (made, tuple([Hole(field) for _, field in made.fields])), int(bool(is_choice))
    elif sort is INT:  # 0, 1, 2, -1, 3, -2, ...
        yield 0, 0
        for size in count(1):
            yield from [(size, (size + 1) // 2), (-size + 1, (size + 1) // 2)][: 1 + (size > 1)]
    elif sort.kind in (*COLLECTIONS, ARRAY):
        for number in count():
            yield some_value(sort, number.bit_length(), Random(number)), number // 2
    else:
        for number in count():
            if len(values := samples(sort, number + 1)) <= number:
                return
            yield values[number], number // 2


def _so_far(hole: Hole) -> Any:
    value = hole.value
    if type(value) is tuple:
        return value[0], tuple([_so_far(field) for field in value[1]])
    return hole if value is None else value


def _completed(hole: Hole) -> Any:
    if type(hole.value) is tuple:
        return hole.value[0], tuple(map(_completed, hole.value[1]))
    return samples(hole.sort, 1)[0] if hole.value is None else hole.value
