"""S-expressions to sorted terms."""

from __future__ import annotations

from slsolver.logic.symbols import BOOL, INT, Constructor, Sort, Var
from slsolver.logic.terms import Function, Term
from slsolver.syntax.limits import MAX_DIGITS
from slsolver.syntax.operators import OPERATORS, arity_fault
from slsolver.syntax.sexpr import DIGITS, Expr, Rejected, excerpt, is_numeral, quote, unquote
from slsolver.syntax.signature import Field, Signature, expect_length, list_at, symbol_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from slsolver.syntax.dialect2014 import Dialect2014
    from slsolver.syntax.signature import Meaning

_SOME_LOCATION = Sort("a location sort")
_BARE_NIL = Term("var", (), _SOME_LOCATION)  # until the context gives it a sort
_NO_HEAP = "needs a heap, but there is no declare-heap before it"


class TermReader:
    """Reads item `index` of `parent`, since an atom does not know its own place."""

    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        self.bound: dict[str, Term] = {}
        self.binders = 0  # quantifiers and definitions around the term being read
        self._dialect2014: Dialect2014 | None = None

    @property
    def dialect2014(self) -> Dialect2014:
        if self._dialect2014 is None:
            from slsolver.syntax.dialect2014 import Dialect2014

            self._dialect2014 = Dialect2014(self)
        return self._dialect2014

    def is_2014(self) -> bool:
        signature = self.signature
        marked = signature.fields or signature.spaces or signature.settings.get("logic") == "QF_S"
        return bool(marked) and "heap" not in signature.settings

    def term(self, parent: Expr, index: int, sort: Sort | None = None) -> Term:
        """A term of the given sort, or of whichever it has."""
        term = self._read(parent, index)
        return term if term.sort is sort else self._coerce(term, sort, parent, index)

    def variables(self, parent: Expr, index: int) -> dict[str, Term]:
        pairs = list_at(parent, index, "a list of (name sort)")
        scope: dict[str, Term] = {}
        for i in range(len(pairs)):
            pair = list_at(pairs, i, "(name sort)", 2)
            atom, sort = self._new_local(pair, 0, scope), self.signature.sort_at(pair, 1)
            scope[atom] = Term("var", (), sort, Var(unquote(atom), sort), pair.position())
        return scope

    def body(self, scope: dict[str, Term], parent: Expr, index: int, sort: Sort) -> Term:
        self.binders += 1
        try:
            return self._coerce(self._read_within(scope, parent, index), sort, parent, index)
        finally:
            self.binders -= 1

    def nil(self, sort: Sort, parent: Expr, index: int) -> Term:
        self.cell_sort(sort, "nil", parent, index)
        return Term("var", (), sort, sort.nil, parent.position(index))

    def cell_sort(self, location: Sort, user: str, parent: Expr, index: int) -> Sort:
        heap = self.signature.heap
        if location not in heap and self.is_2014():
            self.dialect2014.settle(location)
        if location in heap:
            return heap[location]
        if not heap and not self.is_2014():
            raise Rejected(f"{user} {_NO_HEAP}", parent, index)
        cause = f"sort mismatch: {user} needs a location sort of the heap, and {location} is none"
        raise Rejected(cause, parent, index)

    def _coerce(self, term: Term, sort: Sort | None, parent: Expr, index: int) -> Term:
        if term is _BARE_NIL:
            if sort is None and len(self.signature.heap) != 1:
                raise Rejected(
                    "the sort of this nil is unclear: write (as nil SORT)", parent, index
                )
            return self.nil(sort or next(iter(self.signature.heap)), parent, index)
        if sort is None or term.sort is sort:
            return term
        cause = f"sort mismatch: expected {sort}, but {excerpt(parent[index])} is {term.sort}"
        raise Rejected(cause, parent, index)

    def _unify(self, terms: list[Term], expr: Expr, first: int) -> list[Term]:
        """The terms, which start at item `first`, with one sort. If all are nil, they stay bare."""
        for known in terms:
            if known is not _BARE_NIL:
                return [
                    term if term.sort is known.sort else self._coerce(term, known.sort, expr, i)
                    for i, term in enumerate(terms, first)
                ]
        return terms

    def _read(self, parent: Expr, index: int) -> Term:
        expr = parent[index]
        if isinstance(expr, str):
            meaning = self.bound.get(expr) or self.signature.symbols.get(expr)
            if isinstance(meaning, Term):
                return meaning
            if meaning is None:
                return self._literal(expr, parent, index)
            return self._apply(meaning, parent, index, 0)
        if not expr:
            raise Rejected("expected a term, found '()'", expr)
        head = expr[0]
        if not isinstance(head, str):
            return self._apply_qualified(head, expr)
        if head in self.signature.symbols:
            return self._apply(self.signature.symbols[head], expr, 0, len(expr) - 1)
        if head in OPERATORS:
            return self._operator(head, expr)
        if head in _FORMS:
            return _FORMS[head](self, expr)
        return self._rare_application(head, expr)

    def _literal(self, atom: str, parent: Expr, index: int) -> Term:
        at = parent.position(index)
        if atom in ("true", "false"):
            return Term(atom, (), BOOL, None, at)
        if atom in ("nil", "sep.nil"):
            return _BARE_NIL
        if atom in ("emp", "sep.emp"):
            return self._emp(parent, index)
        if atom == "junk" and self.is_2014():
            return Term("sep", (Term("true", (), BOOL, None, at),), BOOL, None, at)
        if is_numeral(atom.removeprefix("-")):
            if len(atom) > MAX_DIGITS:
                cause = f"this numeral is longer than the limit of {MAX_DIGITS:,} digits"
                raise Rejected(cause, parent, index)
            return Term("int", (), INT, int(atom), at)
        if atom[0] in DIGITS or atom[0] in '#"':
            cause = f"the literal {excerpt(atom)} is no integer, and other theories are unsupported"
        elif atom in OPERATORS or atom in _FORMS:
            cause = f"{excerpt(atom)} needs arguments"
        else:
            cause = f"undeclared symbol {excerpt(atom)}"
        raise Rejected(cause, parent, index)

    def _emp(self, parent: Expr, index: int) -> Term:
        if not self.signature.heap and not self.is_2014():
            raise Rejected(f"emp {_NO_HEAP}", parent, index)
        return Term("emp", (), BOOL, None, parent.position(index))

    def _operator(self, op: str, expr: Expr) -> Term:
        fewest, most, sort, build = OPERATORS[op]
        if not fewest < len(expr) <= most + 1:
            raise Rejected(arity_fault(excerpt(op), fewest, most, len(expr) - 1), expr)
        if op in ("sep", "wand") and not self.signature.heap and not self.is_2014():
            raise Rejected(f"{op} {_NO_HEAP}", expr)
        if sort is not None:
            return build(
                op, [self.term(expr, i, sort) for i in range(1, len(expr))], expr.position()
            )
        args = self._unify([self._read(expr, i) for i in range(1, len(expr))], expr, 1)
        if args[0] is _BARE_NIL:
            return Term("true" if op == "=" else "false", (), BOOL, None, expr.position())
        return build(op, args, expr.position())

    def _apply(self, meaning: Meaning, expr: Expr, index: int, given: int) -> Term:
        """The symbol at `index`, on the `given` items that follow it."""
        sorts: Sequence[Sort]
        if isinstance(meaning, Function):
            op, sorts, sort = "call", [param.sort for param in meaning.params], meaning.sort
        elif isinstance(meaning, Constructor):
            op, sorts, sort = "construct", [field[1] for field in meaning.fields], meaning.sort
        elif isinstance(meaning, Field):
            raise Rejected(f"the field {excerpt(expr[index])} belongs in a 'ref'", expr, index)
        elif isinstance(meaning, Term):
            raise Rejected(f"{excerpt(expr[index])} is a constant and takes no arguments", expr)
        else:
            constructor, field = meaning
            op, sorts, sort = "select", [constructor.sort], constructor.fields[field][1]
        if given != len(sorts):
            cause = arity_fault(excerpt(expr[index]), len(sorts), len(sorts), given)
            raise Rejected(cause, expr, index)
        args = tuple([self.term(expr, i, wanted) for i, wanted in enumerate(sorts, index + 1)])
        return Term(op, args, sort, meaning, expr.position(None if given else index))

    def _apply_qualified(self, head: Expr, expr: Expr) -> Term:
        if len(head) == 3 and head[0] == "as" and symbol_at(head, 1) in self.signature.symbols:
            term = self._apply(self.signature.symbols[symbol_at(head, 1)], expr, 0, len(expr) - 1)
            return self._coerce(term, self.signature.sort_at(head, 2), head, 1)
        if len(head) == 3 and head[0] == "_" and head[1] == "is":
            return self._tester(symbol_at(head, 2), expr)
        if len(head) == 3 and head[0] == "_" and head[1] == "divisible" and is_numeral(head[2]):
            expect_length(expr, 2, "((_ divisible n) term)")
            at = expr.position()
            rest = Term("mod", (self.term(expr, 1, INT), self.term(head, 2)), INT, None, at)
            return Term("=", (rest, Term("int", (), INT, 0, at)), BOOL, None, at)
        raise Rejected(f"expected a function, found {excerpt(head)}", expr, 0)

    def _rare_application(self, head: str, expr: Expr) -> Term:
        if head in ("ssep", "tobool", "tospace") and self.is_2014():
            return self.dialect2014.connective(head, expr)
        if head.startswith("is-") and head[3:] in self.signature.symbols:
            return self._tester(head[3:], expr)
        if head in self.bound:
            cause = f"{excerpt(head)} is a variable and takes no arguments"
        elif head in ("/", "select", "store", "to_real", "to_int", "is_int", "concat"):
            cause = f"{excerpt(head)} belongs to an unsupported theory"
        else:
            cause = f"undeclared symbol {excerpt(head)}"
        raise Rejected(cause, expr, 0)

    def _tester(self, atom: str, expr: Expr) -> Term:
        constructor = self.signature.symbols.get(atom)
        if not isinstance(constructor, Constructor):
            raise Rejected(f"{excerpt(atom)} is not a constructor", expr, 0)
        expect_length(expr, 2, "((_ is constructor) term)")
        return Term(
            "is", (self.term(expr, 1, constructor.sort),), BOOL, constructor, expr.position()
        )

    def _points_to(self, expr: Expr) -> Term:
        expect_length(expr, 3, "(pto location content)")
        if self.is_2014() and self.signature.fields:
            return self.dialect2014.points_to(expr)
        address = self.term(expr, 1)
        content = self.term(expr, 2, self.cell_sort(address.sort, "pto", expr, 1))
        return Term("pto", (address, content), BOOL, None, expr.position())

    def _if_then_else(self, expr: Expr) -> Term:
        expect_length(expr, 4, "(ite condition term term)")
        condition = self.term(expr, 1, BOOL)
        then, otherwise = self._unify([self._read(expr, 2), self._read(expr, 3)], expr, 2)
        if then is _BARE_NIL:
            return then
        return Term("ite", (condition, then, otherwise), then.sort, None, expr.position())

    def _indexed(self, expr: Expr) -> Term:
        if len(expr) != 4 or expr[1] not in ("emp", "sep.emp"):
            raise Rejected(f"unsupported indexed symbol {excerpt(expr)}", expr)
        self.signature.sort_at(expr, 2)  # whichever sorts it names, it is the whole heap
        self.signature.sort_at(expr, 3)
        return self._emp(expr, 1)

    def _ascribed(self, expr: Expr) -> Term:
        if len(expr) == 4:
            return self._indexed(expr)
        expect_length(expr, 3, "(as symbol sort)")
        atom, sort = symbol_at(expr, 1), self.signature.sort_at(expr, 2)
        if atom in ("nil", "sep.nil") and not sort.constructors:
            own = self.bound.get(atom) or self.signature.symbols.get(atom)
            if not isinstance(own, Term | Function) or own.sort is not sort:
                return self.nil(sort, expr, 1)
        return self.term(expr, 1, sort)

    def _quantified(self, expr: Expr) -> Term:
        expect_length(expr, 3, f"({expr[0]} ((name sort) ...) formula)")
        scope = self.variables(expr, 1)
        body = self.body(scope, expr, 2, BOOL)
        bound = tuple([term.value for term in scope.values()])
        return Term(str(expr[0]), (body,), BOOL, bound, expr.position()) if bound else body

    def _let(self, expr: Expr) -> Term:
        expect_length(expr, 3, "(let ((name term) ...) term)")
        pairs = list_at(expr, 1, "a list of (name term)")
        scope: dict[str, Term] = {}
        for i in range(len(pairs)):
            pair = list_at(pairs, i, "(name term)", 2)
            scope[self._new_local(pair, 0, scope)] = self._read(pair, 1)
        return self._read_within(scope, expr, 2)

    def _match(self, expr: Expr) -> Term:
        expect_length(expr, 3, "(match term ((pattern term) ...))")
        subject, cases = self.term(expr, 1), list_at(expr, 2, "a list of (pattern term)")
        uncovered = {quote(each.name): each for each in subject.sort.constructors}
        if not uncovered:
            raise Rejected(f"sort mismatch: match needs a datatype, not {subject.sort}", expr, 1)
        branches: list[tuple[Constructor, Term]] = []
        sort = None
        for i in range(len(cases)):
            case = list_at(cases, i, "(pattern term)", 2)
            constructors, scope = self._pattern(case, subject)
            value = self._coerce(self._read_within(scope, case, 1), sort, case, 1)
            sort = value.sort
            branches += [(c, value) for c in constructors if uncovered.pop(quote(c.name), None)]
        if uncovered:
            raise Rejected(f"this match has no case for {excerpt(next(iter(uncovered)))}", expr)
        result, at = branches.pop()[1], expr.position()
        for constructor, value in reversed(branches):
            test = Term("is", (subject,), BOOL, constructor, at)
            result = Term("ite", (test, value, result), value.sort, None, at)
        return result

    def _pattern(self, case: Expr, subject: Term) -> tuple[Sequence[Constructor], dict[str, Term]]:
        """The constructors that the case's pattern matches, and the names that it binds."""
        pattern = case[0]
        atom = (
            symbol_at(pattern, 0) if pattern and isinstance(pattern, Expr) else symbol_at(case, 0)
        )
        constructor = self.signature.symbols.get(atom)
        if not isinstance(constructor, Constructor) or constructor.sort is not subject.sort:
            if isinstance(pattern, str):
                return subject.sort.constructors, {atom: subject}
            raise Rejected(f"{excerpt(atom)} is not a constructor of {subject.sort}", case, 0)
        wanted, given = len(constructor.fields), 0 if isinstance(pattern, str) else len(pattern) - 1
        if given != wanted:
            raise Rejected(arity_fault(excerpt(atom), wanted, wanted, given), case, 0)
        scope: dict[str, Term] = {}
        for i, (_, sort) in enumerate(constructor.fields):
            assert isinstance(pattern, Expr)
            field = Term("select", (subject,), sort, (constructor, i), pattern.position(i + 1))
            scope[self._new_local(pattern, i + 1, scope)] = field
        return [constructor], scope

    def _annotated(self, expr: Expr) -> Term:
        if len(expr) < 3 or not isinstance(expr[2], str) or expr[2][0] != ":":
            raise Rejected(f"expected (! term :attribute ...), found {excerpt(expr)}", expr)
        term = self._read(expr, 1)
        for i in range(2, len(expr) - 1):
            # Under a binder the term may mention its variables, so the name is only a label.
            if expr[i] == ":named" and not self.binders:
                self.signature.declare(expr, i + 1, self._coerce(term, None, expr, 1))
        return term

    def _new_local(self, expr: Expr, index: int, scope: dict[str, Term]) -> str:
        atom = symbol_at(expr, index)
        if atom in scope:
            raise Rejected(f"{excerpt(atom)} is bound twice", expr, index)
        return atom

    def _read_within(self, scope: dict[str, Term], parent: Expr, index: int) -> Term:
        bound = self.bound
        shadowed = {atom: bound[atom] for atom in scope if atom in bound}
        bound.update(scope)
        try:
            return self._read(parent, index)
        finally:
            for atom in scope:
                del bound[atom]
            bound.update(shadowed)


_FORMS: dict[str, Callable[[TermReader, Expr], Term]] = {
    "pto": TermReader._points_to,
    "ite": TermReader._if_then_else,
    "_": TermReader._indexed,
    "as": TermReader._ascribed,
    "exists": TermReader._quantified,
    "forall": TermReader._quantified,
    "let": TermReader._let,
    "match": TermReader._match,
    "!": TermReader._annotated,
}
