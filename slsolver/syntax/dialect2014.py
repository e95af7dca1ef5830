"""The dialect of SL-COMP 2014 and of Spen, read into terms that have the meaning of 2018.

Every declared sort is a location sort, and its fields become one record. `Space` becomes `Bool`.
"""

from __future__ import annotations

from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import BAG, BOOL, INT, Constructor, Sort, Term, applied
from slsolver.kernel.terms.walks import run
from slsolver.syntax.binders import variables_at
from slsolver.syntax.empty_cases import EmptyCases
from slsolver.syntax.inference import coerce
from slsolver.syntax.operators import OPERATORS
from slsolver.syntax.sexpr import (
    Expr,
    NotSupported,
    Refusal,
    atom_of,
    excerpt,
    expect_length,
    list_at,
    name_at,
    unquote,
)
from slsolver.syntax.signature import Field, Footprint, Signature
from slsolver.syntax.smt_terms import TermReader, check_arity
from slsolver.syntax.spen import as_cycle
from slsolver.syntax.theories import all_pairs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.walks import Recursive

_BAG = applied(BAG, INT)
_CELL = "(ref field value) or (sref (ref field value) ...)"
_BAG_OPERATORS = {
    "bagunion": "bag.union_disjoint",
    "bagminus": "bag.difference_subtract",
    "subset": "bag.subbag",
}


class Reader2014(TermReader):
    def __init__(self, signature: Signature) -> None:
        super().__init__(signature)
        self._forms.update(ssep=self._connective, tobool=self._connective, tospace=self._connective)
        self._forms.update(dict.fromkeys(_BAG_OPERATORS, self._bag_operator))
        self._forms.update(dict.fromkeys(["<", "<=", ">", ">="], self._ordering))
        self._forms.update(bag=self._singleton, index=self._index, loop=self._loop)
        self._constants.update(["junk", "emptybag"])
        # A predicate may call later ones, so its body waits until it is needed.
        self.waiting: list[tuple[Function, dict[str, Term], Expr]] = []
        self._empty_cases: EmptyCases | None = None  # while a predicate's body is read

    def declare_field(self, command: Expr, index: int) -> None:
        """`command[index]` is `(Field owner sort)`."""
        signature = self.signature
        shape = list_at(command, index, "(Field sort sort)", 3)
        owner = signature.sort_at(shape, 1)
        if "heap" in signature.settings:
            raise Refusal("a Field of the 2014 dialect cannot be used with declare-heap", shape)
        if owner.is_data:
            raise Refusal(f"a field belongs to a declared sort, and {owner} is none", shape, 1)
        if owner in signature.heap:
            raise Refusal(f"the fields of {owner} must be declared before it is used", command, 1)
        field = Field(name_at(command, 1), owner, signature.sort_at(shape, 2))
        signature.declare(command, 1, field)
        signature.record(signature.fields, field)

    def declare_predicate(self, command: Expr) -> Function:
        """`command` is a `define-fun` of sort `Space`."""
        params, scope = variables_at(self.signature, command, 2)
        function = Function(name_at(command, 1), params, BOOL)
        self.signature.record(self.signature.spaces, function, command)
        self.waiting.append((function, scope, command))
        return function

    def read_waiting(self) -> None:
        bodies = [self._define(*entry) for entry in self.waiting]  # `loop` adds entries
        for (function, _, _), body in zip(self.waiting, bodies, strict=True):
            function.body = body
        self.waiting.clear()

    def made_up_predicates(self) -> list[Function]:
        return list(self.signature.cycles.values())

    def settle_heap(self) -> None:
        for sort in self.signature.sorts.values():
            self._settle(sort)

    def _settle(self, location: Sort) -> None:
        """Make the record for the cells at a sort, which then takes no more fields."""
        signature = self.signature
        if location in signature.heap or location.is_data:
            return
        fields = tuple((f.name, f.sort) for f in signature.fields if f.owner is location)
        record = Sort(signature.unused_name(location.name + "_cell"))
        constructor = Constructor(signature.unused_name("c_" + location.name), record, fields)
        record.define((constructor,))
        signature.record(signature.heap, location, record)

    def _define(self, function: Function, scope: dict[str, Term], command: Expr) -> Term:
        """The body of a predicate, in which a case with no spatial atom is the empty heap."""
        self._empty_cases = EmptyCases(self.signature.spaces)
        self.scopes.defines_names = False  # a body is read late, and again for a `loop`
        try:
            body = self.body(scope, command, 4, function.sort)
            body = run(self._empty_cases.closed(body, command))
        finally:
            self._empty_cases, self.scopes.defines_names = None, True
        is_cycle = function in self.signature.cycles.values()
        return run(as_cycle(body, set(function.params[:2]))) if is_cycle else body

    def cell_sort(self, location: Sort, user: str, parent: Expr, index: int) -> Sort:
        self._settle(location)
        return super().cell_sort(location, user, parent, index)

    def _require_heap(self, user: str, parent: Expr, index: int | None = None) -> None:
        """This dialect does not declare its heap."""

    def _built_in_constant(self, atom: str, parent: Expr, index: int) -> Term:
        at = parent.position(index)
        if atom == "junk":
            return Term("sep", (Term("true", (), BOOL, None, at),), BOOL, None, at)
        if atom == "emptybag":
            return Term("bag.empty", (), _BAG, None, at)
        return super()._built_in_constant(atom, parent, index)

    def _singleton(self, expr: Expr) -> Recursive[Term]:
        if len(expr) != 2:
            return (yield from self._theory_operator(expr))
        at, element = expr.position(), (yield from self._sorted(expr, 1, INT))
        return Term("bag.make", (element, Term("int", (), INT, 1, at)), _BAG, None, at)

    def _bag_operator(self, expr: Expr) -> Recursive[Term]:
        if expr[0] == "bagunion" and len(expr) == 2:
            return (yield from self._sorted(expr, 1, _BAG))
        return (yield from self._theory_operator(expr.with_head(_BAG_OPERATORS[str(expr[0])])))

    def _ordering(self, expr: Expr) -> Recursive[Term]:
        """Between bags, it holds of all pairs of their elements."""
        check_arity(expr)
        op, at, args = str(expr[0]), expr.position(), (yield from self._operands(expr))
        sort = _BAG if args[0].sort is _BAG else INT
        args = [coerce(arg, sort, expr, i) for i, arg in enumerate(args, 1)]
        if sort is INT:
            return OPERATORS[op][3](op, args, at)
        if op[0] == ">":
            op, args = "<" + op[1:], args[::-1]
        links = [all_pairs(op, args[i - 1], args[i], at) for i in range(1, len(args))]
        return links[0] if len(links) == 1 else Term("and", tuple(links), BOOL, None, at)

    def _index(self, expr: Expr) -> Recursive[Term]:
        expect_length(expr, 3, "(index name formula)")
        name = self.signature.meaning_at(expr, 1)
        if not isinstance(name, Footprint):
            raise Refusal(f"{excerpt(expr[1])} is not a constant of sort SetLoc", expr, 1)
        if self._empty_cases:
            raise NotSupported("'index' inside a definition is unsupported", expr)
        term = yield from self._sorted(expr, 2, BOOL)
        if term in self.signature.indexed:
            term = Term("sep", (term,), BOOL, None, term.position)
        else:  # a copy, as `let` may share it
            term = Term(term.op, term.args, BOOL, term.value, term.position)
        self.signature.record(self.signature.indexed, term, name)
        return term

    def _loop(self, expr: Expr) -> Recursive[Term]:
        shape = "(loop (predicate z z ...))"
        expect_length(expr, 2, shape)
        signature, call = self.signature, (yield from self._sorted(expr, 1, BOOL))
        ends = [arg.value for arg in call.args[:2] if arg.op == "var"]
        if call.value not in signature.spaces or len(ends) != 2 or ends[0] is not ends[1]:
            raise Refusal(f"expected {shape}, found {excerpt(expr)}", expr)
        if call.value not in signature.cycles:
            cycle = self.declare_predicate(signature.spaces[call.value])
            cycle.name = signature.unused_name(f"loop_{cycle.name}")
            signature.record(signature.cycles, call.value, cycle)
        return Term("call", call.args, BOOL, signature.cycles[call.value], expr.position())

    def _connective(self, expr: Expr) -> Recursive[Term]:
        op = expr[0]
        if op != "ssep":
            expect_length(expr, 2, f"({op} term)")
            return (yield from self._sorted(expr, 1, BOOL))
        if len(expr) < 2:
            raise Refusal("'ssep' needs arguments", expr)
        parts = yield from self._operands(expr, [BOOL] * len(expr))
        if self._empty_cases:
            parts = [run(self._empty_cases.closed(part, expr)) for part in parts]
        return Term("sep", tuple(parts), BOOL, None, expr.position())

    def _points_to(self, expr: Expr) -> Recursive[Term]:
        """Fields come in any order, and one that is left out is nil."""
        expect_length(expr, 3, "(pto location content)")
        content = expr[2] if isinstance(expr[2], Expr) else expr.item_as_list(2)
        if content and isinstance(content[0], str) and unquote(content[0]).startswith("c_"):
            return (yield from self._printed_cell(expr, content))
        if not self.signature.fields:
            return (yield from super()._points_to(expr))
        given: dict[str, Term] = {}
        owner = None
        for ref in _references(expr):
            field = self.signature.meaning_at(ref, 1)
            if not isinstance(field, Field):
                raise Refusal(f"{excerpt(ref[1])} is not a declared field", ref, 1)
            if owner is not None and field.owner is not owner:
                raise Refusal(f"sort mismatch: {excerpt(ref[1])} is no field of {owner}", ref, 1)
            if field.name in given:
                raise Refusal(f"the field {excerpt(ref[1])} is given twice", ref, 1)
            owner = field.owner
            given[field.name] = yield from self._sorted(ref, 2, field.sort)
        address = yield from self._sorted(expr, 1, owner)
        record = self.cell_sort(address.sort, "pto", expr, 1)
        constructor = record.constructors[0]
        for name, sort in constructor.fields:
            if name not in given:
                if sort.is_data:
                    cause = f"the field {excerpt(atom_of(name))} is left out, and {sort} has no nil"
                    raise NotSupported(cause, expr, 2)
                given[name] = self.nil(sort, expr, 2)
        fields = tuple(given[name] for name, _ in constructor.fields)
        cell = Term("construct", fields, record, constructor, expr.position(2))
        return Term("pto", (address, cell), BOOL, None, expr.position())

    def _printed_cell(self, expr: Expr, content: Expr) -> Recursive[Term]:
        """`(pto x (c_T ...))`, as a model or a frame has it."""
        address = yield from self._sorted(expr, 1)
        record = self.cell_sort(address.sort, "pto", expr, 1).constructors[0]
        if record.name != name_at(content, 0):
            raise Refusal(f"expected {_CELL}, found {excerpt(expr[2])}", expr, 2)
        cell = yield from self._apply(record, content)
        return Term("pto", (address, cell), BOOL, None, expr.position())


def _references(points_to: Expr) -> list[Expr]:
    """Each `(ref field value)` of a cell."""
    found: list[Expr] = []
    pending = [list_at(points_to, 2, _CELL)]
    for item in pending:
        if len(item) > 1 and item[0] == "sref":
            pending.extend([list_at(item, i, _CELL) for i in range(1, len(item))])
        elif len(item) == 3 and item[0] == "ref":
            found.append(item)
        else:
            raise Refusal(f"expected {_CELL}, found {excerpt(item)}", item)
    return found
