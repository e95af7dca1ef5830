"""S-expressions to sorted terms."""

from __future__ import annotations

from slsolver.logic.symbols import BOOL, INT, Constructor, Sort, Var
from slsolver.logic.terms import Function, Term
from slsolver.syntax.inference import UNCLEAR, coerce, instantiate, unclear, unify
from slsolver.syntax.limits import MAX_DIGITS
from slsolver.syntax.operators import MANY, OPERATORS, arity_fault
from slsolver.syntax.sexpr import DIGITS, Expr, Rejected, atom_of, excerpt, is_numeral, unquote
from slsolver.syntax.signature import Field, Footprint, Signature, expect_length, list_at, symbol_at
from slsolver.syntax.sorts import Instance

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from slsolver.syntax.signature import Meaning


class TermReader:
    """Reads item `index` of `parent`, since an atom does not know its own place.

    This is the dialect of 2018, with cvc5's spellings. Each other dialect is a subclass.
    """

    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        self.bound: dict[str, Term] = {}
        self.binders = 0  # quantifiers and definitions around the term being read
        self.is_about_model = False  # so that `(as @Loc_0 Loc)` is the value that printed so
        self._bare_nil = unclear(self._sorted_nil)
        self._forms: dict[str, Callable[[Expr], Term]] = {
            "pto": self._points_to,
            "ite": self._if_then_else,
            "_": self._indexed,
            "as": self._ascribed,
            "exists": self._quantified,
            "forall": self._quantified,
            "let": self._let,
            "match": self._match,
            "!": self._annotated,
        }

    def term(self, parent: Expr, index: int, sort: Sort | None = None) -> Term:
        """A term of the given sort, or of whichever it has."""
        term = self._read(parent, index)
        return term if term.sort is sort else coerce(term, sort, parent, index)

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
            return coerce(self._read_within(scope, parent, index), sort, parent, index)
        finally:
            self.binders -= 1

    def passes_over(self, command: Expr) -> bool:
        """Whether the command declares what the dialect has built in."""
        return False

    def settle_heap(self) -> None:
        """Complete the heap's sorts, in a dialect that does not declare them."""

    def nil(self, sort: Sort, parent: Expr, index: int) -> Term:
        self.cell_sort(sort, "nil", parent, index)
        return Term("var", (), sort, sort.nil, parent.position(index))

    def cell_sort(self, location: Sort, user: str, parent: Expr, index: int) -> Sort:
        heap = self.signature.heap
        if location in heap:
            return heap[location]
        self._require_heap(user, parent, index)
        cause = f"sort mismatch: {user} needs a location sort of the heap, and {location} is none"
        raise Rejected(cause, parent, index)

    def _require_heap(self, user: str, parent: Expr, index: int | None = None) -> None:
        if not self.signature.heap:
            cause = f"{user} needs a heap, but there is no declare-heap before it"
            raise Rejected(cause, parent, index)

    def _sorted_nil(self, sort: Sort | None, parent: Expr, index: int) -> Term:
        if sort is None and len(self.signature.heap) != 1:
            raise Rejected("the sort of this nil is unclear: write (as nil SORT)", parent, index)
        return self.nil(sort or next(iter(self.signature.heap)), parent, index)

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
        if head in self._forms:
            return self._forms[head](expr)
        if head in OPERATORS:
            return self._operator(head, expr)
        return self._rare_application(head, expr)

    def _literal(self, atom: str, parent: Expr, index: int) -> Term:
        at = parent.position(index)
        if atom in ("true", "false"):
            return Term(atom, (), BOOL, None, at)
        if atom in ("nil", "sep.nil"):
            return self._bare_nil
        if atom in ("emp", "sep.emp"):
            return self._emp(parent, index)
        if is_numeral(atom.removeprefix("-")):
            if len(atom) > MAX_DIGITS:
                cause = f"this numeral is longer than the limit of {MAX_DIGITS:,} digits"
                raise Rejected(cause, parent, index)
            return Term("int", (), INT, int(atom), at)
        if atom[0] in DIGITS or atom[0] in '#"':
            cause = f"the literal {excerpt(atom)} is no integer, and other theories are unsupported"
        elif atom in OPERATORS or atom in self._forms:
            cause = f"{excerpt(atom)} needs arguments"
        else:
            return self._theory_operator(atom, parent, index, 0)
        raise Rejected(cause, parent, index)

    def _emp(self, parent: Expr, index: int) -> Term:
        self._require_heap("emp", parent, index)
        return Term("emp", (), BOOL, None, parent.position(index))

    def _operator(self, op: str, expr: Expr) -> Term:
        _, _, sort, build = OPERATORS[op]
        if sort is None:
            return self._compare(op, self._operands(expr), expr)
        _check_arity(op, expr)
        if op in ("sep", "wand"):
            self._require_heap(op, expr)
        return build(op, [self.term(expr, i, sort) for i in range(1, len(expr))], expr.position())

    def _operands(self, expr: Expr) -> list[Term]:
        _check_arity(str(expr[0]), expr)
        return [self._read(expr, i) for i in range(1, len(expr))]

    def _compare(self, op: str, args: list[Term], expr: Expr) -> Term:
        if args.count(self._bare_nil) == len(args):
            return Term("true" if op == "=" else "false", (), BOOL, None, expr.position())
        return OPERATORS[op][3](op, unify(args, expr, 1), expr.position())

    def _theory_operator(self, name: str, expr: Expr, index: int, given: int) -> Term:
        """The last resort for a symbol, since a script may use these names for its own."""
        from slsolver.syntax.theories import THEORY_OPERATORS, is_unsupported

        if name not in THEORY_OPERATORS or (name == "const" and expr[index] == name):
            if is_unsupported(name):
                raise Rejected(f"the operator {excerpt(name)} is unsupported", expr, index)
            raise Rejected(self.signature.undeclared("symbol", name), expr, index)
        operator, at = THEORY_OPERATORS[name], expr.position(None if given else index)
        fewest = len(operator.operands)
        most = MANY if operator.repeats else fewest
        if not fewest <= given <= most:
            raise Rejected(arity_fault(excerpt(name), fewest, most, given), expr, index)
        return instantiate(
            operator.operands[:1] * (given - fewest) + operator.operands,
            operator.result,
            [self._read(expr, i + 1) for i in range(given)],
            expr,
            lambda args, sort: operator.build(name, args, sort, at),
        )

    def _apply(self, meaning: Meaning, expr: Expr, index: int, given: int) -> Term:
        """The symbol at `index`, on the `given` items that follow it."""
        sorts: Sequence[Sort]
        if isinstance(meaning, Function):
            op, sorts, sort = "call", [param.sort for param in meaning.params], meaning.sort
        elif isinstance(meaning, Constructor):
            op, sorts, sort = "construct", [field[1] for field in meaning.fields], meaning.sort
        elif isinstance(meaning, Field):
            raise Rejected(f"the field {excerpt(expr[index])} belongs in a 'ref'", expr, index)
        elif isinstance(meaning, Footprint):
            raise Rejected(f"{excerpt(expr[index])} can only be an 'index'", expr, index)
        elif isinstance(meaning, Term):
            raise Rejected(f"{excerpt(expr[index])} is a constant and takes no arguments", expr)
        else:
            constructor, field = meaning
            op, sorts, sort = "select", [constructor.sort], constructor.fields[field][1]
        if given != len(sorts):
            cause = arity_fault(excerpt(expr[index]), len(sorts), len(sorts), given)
            raise Rejected(cause, expr, index)
        at = expr.position(None if given else index)
        if op != "call" and (sorts[0] if op == "select" else sort).params:
            return instantiate(
                sorts,
                sort,
                [self._read(expr, i + 1) for i in range(given)],
                expr,
                lambda args, sort: Term(op, tuple(args), sort, _at_sort(meaning, args, sort), at),
            )
        args = tuple([self.term(expr, i, wanted) for i, wanted in enumerate(sorts, index + 1)])
        return Term(op, args, sort, meaning, at)

    def _apply_qualified(self, head: Expr, expr: Expr) -> Term:
        if len(head) == 3 and head[0] == "as":
            atom, sort = symbol_at(head, 1), self.signature.sort_at(head, 2)
            if atom in self.signature.symbols:
                term = self._apply(self.signature.symbols[atom], expr, 0, len(expr) - 1)
            else:
                term = self._theory_operator(atom, expr, 0, len(expr) - 1)
            return coerce(term, sort, head, 1)
        if len(head) == 3 and head[0] == "_" and head[1] == "is":
            return self._tester(symbol_at(head, 2), expr)
        if len(head) == 3 and head[0] == "_" and head[1] == "divisible" and is_numeral(head[2]):
            expect_length(expr, 2, "((_ divisible n) term)")
            at = expr.position()
            rest = Term("mod", (self.term(expr, 1, INT), self.term(head, 2)), INT, None, at)
            return Term("=", (rest, Term("int", (), INT, 0, at)), BOOL, None, at)
        raise Rejected(f"expected a function, found {excerpt(head)}", expr, 0)

    def _rare_application(self, head: str, expr: Expr) -> Term:
        if head.startswith("is-") and head[3:] in self.signature.symbols:
            return self._tester(head[3:], expr)
        if head in self.bound:
            raise Rejected(f"{excerpt(head)} is a variable and takes no arguments", expr, 0)
        if len(expr) == 1 and head.endswith(".empty"):
            raise Rejected(f"expected (as {head} SORT), found {excerpt(expr)}", expr)
        return self._theory_operator(head, expr, 0, len(expr) - 1)

    def _tester(self, atom: str, expr: Expr) -> Term:
        constructor = self.signature.symbols.get(atom)
        if not isinstance(constructor, Constructor):
            raise Rejected(f"{excerpt(atom)} is not a constructor", expr, 0)
        expect_length(expr, 2, "((_ is constructor) term)")
        return instantiate(
            [constructor.sort],
            BOOL,
            [self._read(expr, 1)],
            expr,
            lambda args, _: Term(
                "is", (args[0],), BOOL, _in_sort(constructor, args[0].sort), expr.position()
            ),
        )

    def _points_to(self, expr: Expr) -> Term:
        expect_length(expr, 3, "(pto location content)")
        address = self.term(expr, 1)
        content = self.term(expr, 2, self.cell_sort(address.sort, "pto", expr, 1))
        return Term("pto", (address, content), BOOL, None, expr.position())

    def _if_then_else(self, expr: Expr) -> Term:
        expect_length(expr, 4, "(ite condition term term)")
        condition = self.term(expr, 1, BOOL)
        then, otherwise = self._read(expr, 2), self._read(expr, 3)
        if then is otherwise is self._bare_nil:
            return then
        then, otherwise = unify([then, otherwise], expr, 2)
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
        is_known = atom in self.bound or atom in self.signature.symbols
        if unquote(atom).startswith("@") and not sort.is_data and not is_known:
            return self._element(unquote(atom), sort, expr)
        return self.term(expr, 1, sort)

    def _element(self, name: str, sort: Sort, expr: Expr) -> Term:
        """A value of a declared sort, as a model prints it."""
        from slsolver.syntax.write_values import element_number

        signature, number = self.signature, element_number(name, sort)
        if self.is_about_model and number is not None:
            return Term("value", (), sort, number, expr.position())
        signature.record(signature.elements, (sort, name), Var(name, sort))
        return Term("var", (), sort, signature.elements[sort, name], expr.position())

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
        uncovered = {atom_of(each.name): each for each in subject.sort.constructors}
        if not uncovered:
            raise Rejected(f"sort mismatch: match needs a datatype, not {subject.sort}", expr, 1)
        branches: list[tuple[Constructor, Term]] = []
        values: list[tuple[Term, Expr, Sequence[Constructor]]] = []
        for i in range(len(cases)):
            case = list_at(cases, i, "(pattern term)", 2)
            constructors, scope = self._pattern(case, subject)
            values.append((self._read_within(scope, case, 1), case, constructors))
        sort = next((value.sort for value, _, _ in values if value.sort is not UNCLEAR), None)
        for value, case, constructors in values:
            value = coerce(value, sort, case, 1)
            sort = value.sort
            branches += [(c, value) for c in constructors if uncovered.pop(atom_of(c.name), None)]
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
        if isinstance(constructor, Constructor):
            constructor = _in_sort(constructor, subject.sort)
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
        signature = self.signature
        for i in range(2, len(expr) - 1):
            # Under a binder the term may mention its variables, so the name is only a label.
            if expr[i] == ":named" and not self.binders:
                named = coerce(term, None, expr, 1)
                signature.declare(expr, i + 1, named)
                signature.record(signature.named, expr[i + 1], named)
            elif expr[i] in (":lblpos", ":lblneg") and isinstance(expr[i + 1], str):
                label = (expr[i + 1], expr[i] == ":lblpos", None if self.binders else term)
                signature.record(signature.labels, label)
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


def _check_arity(op: str, expr: Expr) -> None:
    fewest, most, _, _ = OPERATORS[op]
    if not fewest < len(expr) <= most + 1:
        raise Rejected(arity_fault(excerpt(op), fewest, most, len(expr) - 1), expr)


def _in_sort(constructor: Constructor, sort: Sort) -> Constructor:
    """The constructor's counterpart, if `sort` is an instance of its datatype."""
    if isinstance(sort, Instance) and sort.family.generic is constructor.sort:
        return sort.constructors[constructor.sort.constructors.index(constructor)]
    return constructor


def _at_sort(meaning: Meaning, args: list[Term], result: Sort) -> Meaning:
    if isinstance(meaning, tuple):
        return _in_sort(meaning[0], args[0].sort), meaning[1]
    assert isinstance(meaning, Constructor)
    return _in_sort(meaning, result)
