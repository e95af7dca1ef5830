"""Sorted terms: what every dialect is read into, and what models are checked against.

A term's `op` is a row of `operators.py`, or one of these, which come from the script itself:

| `op`           | `args`        | `value`                     |
|----------------|---------------|-----------------------------|
| var            |               | the Var (nil is `sort.nil`) |
| int            |               | the int                     |
| exists, forall | the body      | a tuple of Var              |
| construct      | the fields    | the Constructor             |
| select         | one           | (Constructor, field index)  |
| is             | one           | the Constructor             |
| call           | the arguments | the Function                |
| value          |               | a Value                     |

A script's only `value` terms are reals, bit-vectors and strings.

Readers reduce all else (`=>`, `xor`, `>`, chained comparisons, `let`) to these, with the meaning of
the 2018 dialect: a pure formula holds on any heap. `let` becomes sharing, so a term is a graph, and
whatever walks one must remember the nodes it has seen.
"""

from __future__ import annotations

from slsolver.kernel.terms.symbols import Sort, Term, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Function:
    """A defined function or predicate. Without a body it is uninterpreted.

    With a heap, a recursive predicate is its least fixed point. The readers expand no call.
    """

    __slots__ = ("body", "name", "params", "sort")

    def __init__(
        self, name: str, params: tuple[Var, ...], sort: Sort, body: Term | None = None
    ) -> None:
        self.name = name
        self.params = params
        self.sort = sort
        self.body = body  # set once, after the functions it calls exist


class Problem:
    """One satisfiability question. `heap` maps each location sort to the sort of its cells.

    `functions` are the uninterpreted ones that were declared, and `recursive` those that were
    defined by recursion. Each of the latter is an axiom, whether or not it is used.
    `namespace` says what the script calls things. Only the printers read it. `lemmas` are claims
    that may help the search, which has to prove them. Neither is a part of the question.
    """

    __slots__ = ("assertions", "constants", "functions", "heap", "lemmas", "namespace", "recursive")

    def __init__(
        self,
        heap: dict[Sort, Sort],
        constants: tuple[Var, ...],
        assertions: tuple[Term, ...],
        functions: tuple[Function, ...] = (),
        recursive: tuple[Function, ...] = (),
        namespace: Any = None,
    ) -> None:
        self.namespace = namespace
        self.lemmas: tuple[Function, ...] = ()
        self.recursive = recursive
        self.functions = functions
        self.heap = heap
        self.constants = constants
        self.assertions = assertions
