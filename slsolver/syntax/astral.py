"""Astral's dialect, read into terms that have the meaning of 2018.

Its built-in predicates become ordinary recursive definitions. The heap has those of its three
location sorts that the script uses; they share nil, and nothing else.
"""

from __future__ import annotations

from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import BOOL, Constructor, Sort, Term
from slsolver.syntax.binders import variables_at
from slsolver.syntax.inference import coerce
from slsolver.syntax.operators import arity_fault
from slsolver.syntax.scanner import read_commands
from slsolver.syntax.sexpr import (
    Expr,
    Refusal,
    excerpt,
    expect_length,
    list_at,
    name_at,
)
from slsolver.syntax.signature import Signature
from slsolver.syntax.smt_terms import TermReader, check_arity

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.walks import Recursive

# No cell of a `dls` is the one `before` its first, which its callers give twice.
_PREDICATES = """
(ls ((x LS_t) (y LS_t))
  (or (and (= x y) emp) (exists ((u LS_t)) (and (distinct x y) (sep (pto x u) (ls u y))))))
(dls ((x DLS_t) (last DLS_t) (prev DLS_t) (next DLS_t) (before DLS_t))
  (or (and (= x next) (= last prev) emp)
      (exists ((u DLS_t))
        (and (distinct x next) (distinct last prev) (distinct x before)
             (sep (pto x (c_dls u prev)) (dls u last x next before))))))
(nls ((x NLS_t) (y NLS_t) (z LS_t))
  (or (and (= x y) emp)
      (exists ((u NLS_t) (v LS_t))
        (and (distinct x y) (sep (pto x (c_nls u v)) (ls v z) (nls u y z))))))
"""


class AstralReader(TermReader):
    def __init__(self, signature: Signature) -> None:
        super().__init__(signature)
        single, double, nested = Sort("LS_t"), Sort("DLS_t"), Sort("NLS_t")
        self._sorts = {"Loc": single, "LS_t": single, "DLS_t": double, "NLS_t": nested}
        self._cells = {
            single: single,
            double: _record("DLS_cell", "c_dls", next=double, prev=double),
            nested: _record("NLS_cell", "c_nls", top=nested, down=single),
        }
        signature.sorts.update(self._sorts)
        self._built_in = self._define_built_ins()
        self._forms.update(dict.fromkeys(self._built_in, self._apply_built_in))
        self._forms.update({"=": self._comparison, "distinct": self._comparison})
        self._forms["septraction"] = self._septraction

    def _define_built_ins(self) -> dict[str, Function | Constructor]:
        signature = Signature()
        signature.sorts.update(self._sorts)
        signature.heap.update(self._cells)
        meanings: dict[str, Function | Constructor] = {
            each.name: each for cell in self._cells.values() for each in cell.constructors
        }
        signature.symbols.update(meanings)
        reader = TermReader(signature)
        for definition in read_commands([_PREDICATES], "<built in>"):
            assert isinstance(definition, Expr)
            name = name_at(definition, 0)
            params, scope = variables_at(signature, definition, 1)
            function = Function(name, params, BOOL)
            meanings[name] = signature.symbols[name] = function
            function.body = reader.body(scope, definition, 2, BOOL)
        return {**meanings, "nll": meanings["nls"]}

    def passes_over(self, command: Expr) -> bool:
        if command[0] == "declare-heap":
            for i in range(1, len(command)):
                list_at(command, i, "(location-sort cell-sort)", 2)
            return True
        is_sort = command[0] == "declare-sort" and command[2:] in ([], ["0"]) and len(command) > 1
        return is_sort and name_at(command, 1) in self._sorts

    def made_up_predicates(self) -> list[Function]:
        """`dls` has a fifth argument."""
        functions = [each for each in self._built_in.values() if isinstance(each, Function)]
        return [each for each in functions if each.name == "dls"]

    def settle_heap(self) -> None:
        for constant in self.signature.constants:
            self._use(constant.sort)
        if not self.signature.heap:
            self._use(self._sorts["Loc"])

    def cell_sort(self, location: Sort, user: str, parent: Expr, index: int) -> Sort:
        self._use(location)
        return super().cell_sort(location, user, parent, index)

    def _use(self, sort: Sort) -> None:
        if sort in self._cells:
            if sort is self._sorts["NLS_t"]:
                self._use(self._sorts["Loc"])
            self.signature.record(self.signature.heap, sort, self._cells[sort])

    def _require_heap(self, user: str, parent: Expr, index: int | None = None) -> None:
        """The heap is built in."""

    def _sorted_nil(self, sort: Sort | None, parent: Expr, index: int) -> Term:
        return self.nil(sort or self._sorts["Loc"], parent, index)

    def _ascribed_nil(self, sort: Sort, expr: Expr) -> Term:
        return self._bare_nil if sort in self._cells else super()._ascribed_nil(sort, expr)

    def _apply_built_in(self, expr: Expr) -> Recursive[Term]:
        meaning = self._built_in[name_at(expr, 0)]
        if isinstance(meaning, Constructor):
            return (yield from self._apply(meaning, expr))
        sorts = [param.sort for param in meaning.params[:4]]
        if len(expr) - 1 != len(sorts):
            cause = arity_fault(excerpt(expr[0]), len(sorts), len(sorts), len(expr) - 1)
            raise Refusal(cause, expr, 0)
        self._use(sorts[0])
        args = yield from self._operands(expr, sorts)
        if len(sorts) < len(meaning.params):
            args.append(args[2])
        return Term("call", tuple(args), BOOL, meaning, expr.position())

    def _septraction(self, expr: Expr) -> Recursive[Term]:
        expect_length(expr, 3, "(septraction formula formula)")
        at = expr.position()
        added, result = yield from self._operands(expr, [BOOL, BOOL])
        wand = Term("wand", (added, Term("not", (result,), BOOL, None, at)), BOOL, None, at)
        return Term("not", (wand,), BOOL, None, at)

    def _comparison(self, expr: Expr) -> Recursive[Term]:
        """Of locations, it also says that the heap is empty."""
        check_arity(expr)
        op, at, args = str(expr[0]), expr.position(), (yield from self._operands(expr))
        sorts = list(dict.fromkeys(arg.sort for arg in args if arg is not self._bare_nil))
        if not all(sort in self._cells for sort in sorts):
            return self._compare(op, args, expr)
        if len(sorts) < 2:
            facts = [self._compare(op, args, expr)]
        else:
            facts = self._across_sorts(op, args, expr)
        return Term("and", (*facts, Term("emp", (), BOOL, None, at)), BOOL, None, at)

    def _across_sorts(self, op: str, args: list[Term], expr: Expr) -> list[Term]:
        """Locations of two sorts are equal only if both are nil."""
        at = expr.position()
        args = [coerce(arg, None, expr, i) for i, arg in enumerate(args, 1)]
        nils = [Term("=", (arg, self.nil(arg.sort, expr, 0)), BOOL, None, at) for arg in args]
        if op == "=":
            return nils
        facts = []
        for j, right in enumerate(args):
            for i, left in enumerate(args[:j]):
                if left.sort is right.sort:
                    same = Term("=", (left, right), BOOL, None, at)
                else:
                    same = Term("and", (nils[i], nils[j]), BOOL, None, at)
                facts.append(Term("not", (same,), BOOL, None, at))
        return facts


def _record(name: str, constructor: str, **fields: Sort) -> Sort:
    sort = Sort(name)
    sort.define((Constructor(constructor, sort, tuple(fields.items())),))
    return sort
