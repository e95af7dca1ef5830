"""Terms whose sort comes from their context: a bare `nil`, and symbols with sort parameters."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from slsolver.kernel.sorting import as_real
from slsolver.kernel.terms.symbols import INT, REAL, Sort, Term, match
from slsolver.kernel.terms.walks import run
from slsolver.syntax.sexpr import Expr, Refusal, excerpt
from slsolver.syntax.signature import check_size
from slsolver.syntax.sorts import parameters_of, substitute

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.walks import Recursive

# The sort of a stand-in, which `coerce` replaces. Its `value` is a function from the sort that is
# wanted, if any is, and the place, to the term.
UNCLEAR = Sort("unclear")


def unclear_nil(resolve: Callable[[Sort | None, Expr, int], Term]) -> Term:
    return Term("unclear nil", (), UNCLEAR, resolve)


def coerce(term: Term, sort: Sort | None, parent: Expr, index: int) -> Term:
    """The term that item `index` was read as, with the given sort or else its own."""
    if term.sort is UNCLEAR:
        term = run(_resolved(term, sort, parent, index))
    if sort is None or term.sort is sort:
        return term
    if sort is REAL and term.sort is INT:
        return as_real(term)
    raise _mismatch(sort, term.sort, parent, index)


def _resolved(stand_in: Term, sort: Sort | None, parent: Expr, index: int) -> Recursive[Term]:
    resolution = stand_in.value(sort, parent, index)
    term: Term = resolution if stand_in.op == "unclear nil" else (yield resolution)
    return term


def unify(terms: list[Term], expr: Expr, first: int) -> list[Term]:
    """The terms, which start at item `first`, with one sort."""
    known = [term.sort for term in terms if term.sort is not UNCLEAR]
    sort = known[0] if known else coerce(terms[0], None, expr, first).sort
    sort = REAL if sort is INT and REAL in known else sort
    return [
        term if term.sort is sort else coerce(term, sort, expr, i)
        for i, term in enumerate(terms, first)
    ]


def instantiate(
    patterns: Sequence[Sort],
    result: Sort,
    args: list[Term],
    expr: Expr,
    build: Callable[[list[Term], Sort], Term],
) -> Term:
    """Apply a symbol whose sorts have parameters to `args`, the items of `expr` after its head."""
    fixed: dict[Sort, Sort] = {}
    for i, arg in enumerate(args):
        if arg.sort is INT and fixed.get(patterns[i], patterns[i]) is REAL:
            args[i] = as_real(arg)
        elif arg.sort is not UNCLEAR and not match(patterns[i], arg.sort, fixed):
            raise _mismatch(substitute(patterns[i], fixed), arg.sort, expr, i + 1)
    built: dict[Sort | None, Term] = {}  # a `let` may ask many times

    def resolve(wanted: Sort | None, parent: Expr, index: int) -> Recursive[Term]:
        if wanted not in built:
            actual = dict(fixed)
            if wanted is not None and not match(result, wanted, actual):
                raise _mismatch(wanted, substitute(result, fixed), parent, index)
            sorted_args = []
            for i, arg in enumerate(args):
                sorted_args.append((yield from _argument(arg, patterns[i], actual, expr, i + 1)))
            if not parameters_of(result) <= actual.keys():
                cause = f"the sort of {excerpt(parent[index])} is unclear: write (as SYMBOL SORT)"
                raise Refusal(cause, parent, index)
            sort = check_size(substitute(result, actual), parent, index)
            built[wanted] = build(sorted_args, sort)
        return built[wanted]

    if parameters_of(result) <= fixed.keys():
        return run(resolve(None, expr, 0))
    return Term("unclear application", (), UNCLEAR, resolve)


def _argument(
    arg: Term, pattern: Sort, actual: dict[Sort, Sort], expr: Expr, index: int
) -> Recursive[Term]:
    if arg.sort is UNCLEAR:
        is_known = parameters_of(pattern) <= actual.keys()
        wanted = substitute(pattern, actual) if is_known else None
        arg = yield from _resolved(arg, wanted, expr, index)
        if not match(pattern, arg.sort, actual):
            raise _mismatch(substitute(pattern, actual), arg.sort, expr, index)
    return arg


def _mismatch(wanted: Sort, found: Sort, parent: Expr, index: int) -> Refusal:
    cause = f"sort mismatch: expected {wanted}, but {excerpt(parent[index])} is {found}"
    return Refusal(cause, parent, index)
