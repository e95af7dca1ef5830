"""Two heaps that overlap, as a question about one of them, which the prover can take.

    before   tree(x, S) * true  &  size(y, n) * true  &  y in S  &  n <= 0
    claim    tree(x, S) * true  &  y in S  &  n <= 0  |-  exists m. size(y, m) * true & m != n
    after    size(y, m) * true  &  size(y, n) * true  &  m != n

The claim finds the second heap within the first, but with other data. What is left is that the
second heap has only one set of data, which is a plain induction.
"""

from __future__ import annotations

from slsolver.kernel.connectives import Replace, operands_of
from slsolver.kernel.flattening import is_atom
from slsolver.kernel.terms.assertions import (
    TRUE,
    Assertion,
    all_of,
    conjuncts,
    divided,
    equal,
    exists,
    negate,
    rename,
    sep,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.kernel.terms.symbols import Var


def transfers(goal: Assertion) -> Iterator[Replace]:
    """For a goal that has just two symbolic heaps, each with a call."""
    heaps = conjuncts(divided(goal)[1])
    if len(heaps) != 2 or not all(heap.has_calls and _is_symbolic(heap) for heap in heaps):
        return
    for whole, part in (heaps, heaps[::-1]):
        if names := {variable: variable.fresh() for variable in _read_off(part)}:
            differs = negate(all_of(map(equal, names, names.values())))
            claim = exists([*names.values()], all_of([sep([rename(part, names), TRUE]), differs]))
            path, operands = (goal.parts.index(whole),), range(len(operands_of(whole)))
            yield Replace(path, tuple(operands), claim)


def _is_symbolic(heap: Assertion) -> bool:
    return all(operand is TRUE or is_atom(operand) for operand in operands_of(heap))


def _read_off(heap: Assertion) -> list[Var]:
    """The fields of its cells, and the data of its calls."""
    atoms = [operand.value for operand in operands_of(heap) if operand is not TRUE]
    fields = [v for atom in atoms if atom.is_cell for v in atom.args[1:]]
    data = [v for atom in atoms if not atom.is_cell for v in atom.args if v.sort.is_data]
    return [variable for variable in fields + data if not variable.is_nil]
