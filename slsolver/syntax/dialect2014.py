"""The dialect of SL-COMP 2014 and of Spen, read into terms that have the meaning of 2018.

Every declared sort is a location sort, and its fields become one record. `Space` becomes `Bool`.
"""

from __future__ import annotations

from slsolver.logic.symbols import BAG, BOOL, INT, Constructor, Sort, applied
from slsolver.logic.terms import Function, Term
from slsolver.syntax.inference import coerce
from slsolver.syntax.operators import OPERATORS
from slsolver.syntax.sexpr import Expr, Rejected, atom_of, excerpt
from slsolver.syntax.signature import (
    Field,
    Footprint,
    Signature,
    expect_length,
    list_at,
    name_at,
    symbol_at,
)
from slsolver.syntax.smt_terms import TermReader

# How many of a formula's cases have a spatial atom.
_NONE, _SOME, _ALL = range(3)
_BAG = applied(BAG, INT)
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
        # A predicate may call later ones, so its body waits until it is needed.
        self.waiting: list[tuple[Function, dict[str, Term], Expr]] = []
        self._in_definition = False
        self._spatial: dict[Term, int] = {}
        self._closed: dict[Term, Term] = {}

    def declare_field(self, command: Expr, index: int) -> None:
        """`command[index]` is `(Field owner sort)`."""
        signature = self.signature
        shape = list_at(command, index, "(Field sort sort)", 3)
        owner = signature.sort_at(shape, 1)
        if "heap" in signature.settings:
            raise Rejected("a Field of the 2014 dialect cannot be used with declare-heap", shape)
        if owner.is_data:
            raise Rejected(f"a field belongs to a declared sort, and {owner} is none", shape, 1)
        if owner in signature.heap:
            raise Rejected(f"the fields of {owner} must be declared before it is used", command, 1)
        field = Field(name_at(command, 1), owner, signature.sort_at(shape, 2))
        signature.declare(command, 1, field)
        signature.record(signature.fields, field)

    def declare_predicate(self, command: Expr) -> Function:
        """`command` is a `define-fun` of sort `Space`."""
        scope = self.variables(command, 2)
        params = tuple([term.value for term in scope.values()])
        function = Function(name_at(command, 1), params, BOOL)
        self.signature.record(self.signature.spaces, function, command)
        self.waiting.append((function, scope, command))
        return function

    def read_waiting(self) -> None:
        bodies = [self._define(*entry) for entry in self.waiting]  # `loop` adds entries
        for (function, _, _), body in zip(self.waiting, bodies, strict=True):
            function.body = body
        self.waiting.clear()

    def settle_heap(self) -> None:
        for sort in self.signature.sorts.values():
            self._settle(sort)

    def _settle(self, location: Sort) -> None:
        """Make the record for the cells at a sort, which then takes no more fields."""
        signature = self.signature
        if location in signature.heap or location.is_data:
            return
        fields = tuple([(f.name, f.sort) for f in signature.fields if f.owner is location])
        record = Sort(signature.unused_name(location.name + "_cell"))
        constructor = Constructor(signature.unused_name("c_" + location.name), record, fields)
        record.define((constructor,))
        signature.record(signature.heap, location, record)

    def _define(self, function: Function, scope: dict[str, Term], command: Expr) -> Term:
        """The body of a predicate, in which a case with no spatial atom is the empty heap."""
        self._in_definition = True
        try:
            body = self._close(self.body(scope, command, 4, function.sort), command)
            if function in self.signature.cycles.values():
                from slsolver.syntax.spen import as_cycle

                return as_cycle(body, set(function.params[:2]))
            return body
        finally:
            self._in_definition = False
            self._spatial.clear()
            self._closed.clear()

    def cell_sort(self, location: Sort, user: str, parent: Expr, index: int) -> Sort:
        self._settle(location)
        return super().cell_sort(location, user, parent, index)

    def _require_heap(self, user: str, parent: Expr, index: int | None = None) -> None:
        """This dialect does not declare its heap."""

    def _literal(self, atom: str, parent: Expr, index: int) -> Term:
        at = parent.position(index)
        if atom == "junk":
            return Term("sep", (Term("true", (), BOOL, None, at),), BOOL, None, at)
        if atom == "emptybag":
            return Term("bag.empty", (), _BAG, None, at)
        return super()._literal(atom, parent, index)

    def _singleton(self, expr: Expr) -> Term:
        if len(expr) != 2:
            return self._theory_operator("bag", expr, 0, len(expr) - 1)
        at = expr.position()
        return Term(
            "bag.make", (self.term(expr, 1, INT), Term("int", (), INT, 1, at)), _BAG, None, at
        )

    def _bag_operator(self, expr: Expr) -> Term:
        if expr[0] == "bagunion" and len(expr) == 2:
            return self.term(expr, 1, _BAG)
        return self._theory_operator(_BAG_OPERATORS[str(expr[0])], expr, 0, len(expr) - 1)

    def _ordering(self, expr: Expr) -> Term:
        """Between bags, it holds of all pairs of their elements."""
        op, at, args = str(expr[0]), expr.position(), self._operands(expr)
        sort = _BAG if args[0].sort is _BAG else INT
        args = [coerce(arg, sort, expr, i) for i, arg in enumerate(args, 1)]
        if sort is INT:
            return OPERATORS[op][3](op, args, at)
        from slsolver.syntax.theories import all_pairs

        if op[0] == ">":
            op, args = "<" + op[1:], args[::-1]
        links = [all_pairs(op, args[i - 1], args[i], at) for i in range(1, len(args))]
        return links[0] if len(links) == 1 else Term("and", tuple(links), BOOL, None, at)

    def _index(self, expr: Expr) -> Term:
        expect_length(expr, 3, "(index name formula)")
        name = self.signature.symbols.get(symbol_at(expr, 1))
        if not isinstance(name, Footprint):
            raise Rejected(f"{excerpt(expr[1])} is not a constant of sort SetLoc", expr, 1)
        if self._in_definition:
            raise Rejected("'index' inside a definition is unsupported", expr)
        term = self.term(expr, 2, BOOL)
        if term in self.signature.indexed:
            term = Term("sep", (term,), BOOL, None, term.position)
        else:  # a copy, as `let` may share it
            term = Term(term.op, term.args, BOOL, term.value, term.position)
        self.signature.record(self.signature.indexed, term, name)
        return term

    def _loop(self, expr: Expr) -> Term:
        shape = "(loop (predicate z z ...))"
        expect_length(expr, 2, shape)
        signature, call = self.signature, self.term(expr, 1, BOOL)
        ends = [arg.value for arg in call.args[:2] if arg.op == "var"]
        if call.value not in signature.spaces or len(ends) != 2 or ends[0] is not ends[1]:
            raise Rejected(f"expected {shape}, found {excerpt(expr)}", expr)
        if call.value not in signature.cycles:
            cycle = self.declare_predicate(signature.spaces[call.value])
            cycle.name = signature.unused_name(f"loop_{cycle.name}")
            signature.record(signature.cycles, call.value, cycle)
        return Term("call", call.args, BOOL, signature.cycles[call.value], expr.position())

    def _connective(self, expr: Expr) -> Term:
        op = expr[0]
        if op != "ssep":
            expect_length(expr, 2, f"({op} term)")
            return self.term(expr, 1, BOOL)
        if len(expr) < 2:
            raise Rejected("'ssep' needs arguments", expr)
        parts = [self.term(expr, i, BOOL) for i in range(1, len(expr))]
        if self._in_definition:
            parts = [self._close(part, expr) for part in parts]
        return Term("sep", tuple(parts), BOOL, None, expr.position())

    def _points_to(self, expr: Expr) -> Term:
        """Fields come in any order, and one that is left out is nil."""
        if not self.signature.fields:
            return super()._points_to(expr)
        expect_length(expr, 3, "(pto location content)")
        given: dict[str, Term] = {}
        owner = None
        for ref in _references(expr):
            field = self.signature.symbols.get(symbol_at(ref, 1))
            if not isinstance(field, Field):
                raise Rejected(f"{excerpt(ref[1])} is not a declared field", ref, 1)
            if owner is not None and field.owner is not owner:
                raise Rejected(f"sort mismatch: {excerpt(ref[1])} is no field of {owner}", ref, 1)
            if field.name in given:
                raise Rejected(f"the field {excerpt(ref[1])} is given twice", ref, 1)
            owner = field.owner
            given[field.name] = self.term(ref, 2, field.sort)
        address = self.term(expr, 1, owner)
        record = self.cell_sort(address.sort, "pto", expr, 1)
        constructor = record.constructors[0]
        for name, sort in constructor.fields:
            if name not in given:
                if sort.is_data:
                    cause = f"the field {excerpt(atom_of(name))} is left out, and {sort} has no nil"
                    raise Rejected(cause, expr, 2)
                given[name] = self.nil(sort, expr, 2)
        fields = tuple([given[name] for name, _ in constructor.fields])
        content = Term("construct", fields, record, constructor, expr.position(2))
        return Term("pto", (address, content), BOOL, None, expr.position())

    def _close(self, term: Term, expr: Expr) -> Term:
        """The formula with `emp` added to each case that has no spatial atom."""
        spatial = self._spatial_cases(term)
        if spatial == _ALL:
            return term
        if term in self._closed:
            return self._closed[term]
        op, args = term.op, term.args
        if op in ("or", "exists"):
            args = tuple([self._close(arg, expr) for arg in args])
        elif spatial == _NONE:
            op, args = "and", (term, Term("emp", (), BOOL, None, term.position))
        elif op == "ite":
            args = (args[0], self._close(args[1], expr), self._close(args[2], expr))
        else:
            mixed = [arg for arg in args if self._spatial_cases(arg) == _SOME]
            if len(mixed) > 1:
                raise Rejected(
                    "it is unclear which cases of this conjunction are empty heaps", expr
                )
            args = tuple([self._close(arg, expr) if arg is mixed[0] else arg for arg in args])
        value = term.value if op == "exists" else None
        closed = self._closed[term] = Term(op, args, BOOL, value, term.position)
        return closed

    def _spatial_cases(self, term: Term) -> int:
        op = term.op
        if op in ("pto", "sep", "emp", "wand") or (
            op == "call" and term.value in self.signature.spaces
        ):
            return _ALL
        if term not in self._spatial:
            self._spatial[term] = _NONE  # what a recursive function adds to itself
            parts = [self._spatial_cases(arg) for arg in term.args]
            if op == "call" and term.value.body is not None:
                parts.append(self._spatial_cases(term.value.body))
            if op == "ite" and parts[0] == _NONE:
                op, parts = "or", parts[1:]
            most = max(parts, default=_NONE)
            if op == "or" and min(parts) != most:
                most = _SOME
            elif op not in ("or", "and", "exists") and most != _NONE:
                most = _ALL
            self._spatial[term] = most
        return self._spatial[term]


def _references(points_to: Expr) -> list[Expr]:
    """Each `(ref field value)` of a cell."""
    shape = "(ref field value) or (sref (ref field value) ...)"
    found: list[Expr] = []
    pending = [list_at(points_to, 2, shape)]
    for item in pending:
        if len(item) > 1 and item[0] == "sref":
            pending.extend([list_at(item, i, shape) for i in range(1, len(item))])
        elif len(item) == 3 and item[0] == "ref":
            found.append(item)
        else:
            raise Rejected(f"expected {shape}, found {excerpt(item)}", item)
    return found
