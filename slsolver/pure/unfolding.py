"""Normal forms that only run the recursive functions, and so stay terms of the kernel's.

    len(cons(h, t) ++ u) = S(n)     becomes     len(t ++ u) = n

Quantifiers and collections are left as they are. A call that is blocked stays a call.
"""

from __future__ import annotations

from slsolver.kernel.terms.expressions import BINDERS, Apply, Expression, substitute
from slsolver.kernel.terms.symbols import ARRAY, COLLECTIONS
from slsolver.pure.rewriting import Rewriter
from slsolver.pure.theories.functions import MAX_NESTING, blocker, unfolded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from slsolver.kernel.terms.symbols import Var


class CallRewriter(Rewriter):
    def _binder(self, term: Apply, values: Mapping[Var, Expression]) -> Expression:
        return substitute(term, values)

    def _rewrite(self, term: Apply) -> Expression:
        if term.op == "call":
            may_run = term.value.body is not None and self.unfoldings <= MAX_NESTING
            return unfolded(term, self) if may_run and not blocker(term, self) else term
        is_kept = term.op in BINDERS or any(
            arg.sort.kind in (*COLLECTIONS, ARRAY) for arg in term.args
        )
        if is_kept and term.op not in ("=", "distinct", "ite", "construct"):
            return term
        normal = super()._rewrite(term)
        return term if normal.op == "opaque" else normal

    def replaced(self, term: Expression, new: Mapping[Expression, Expression]) -> Expression:
        """The normal form with each of these subterms replaced, outermost first."""
        done = dict(new)

        def visit(part: Expression) -> Expression:
            if part not in done and part.args and part.op not in BINDERS:
                args = tuple(map(visit, part.args))
                is_same = args == part.args
                done[part] = (
                    part if is_same else self.make(part.op, part.sort, *args, value=part.value)
                )
            return done.get(part, part)

        return visit(term)
