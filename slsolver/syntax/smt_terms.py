"""S-expressions to sorted terms.

Terms nest deeper than Python's stack allows, so what reads a subterm is a generator for `run`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.scalars import read_literal
from slsolver.kernel.terms.symbols import ARRAY, BOOL, INT, REAL, SET, Constructor, Sort, Term, Var
from slsolver.kernel.terms.walks import run
from slsolver.syntax import indexed, unsupported
from slsolver.syntax.binders import Scopes
from slsolver.syntax.inference import UNCLEAR, coerce, instantiate, unclear_nil, unify
from slsolver.syntax.limits import MAX_DIGITS
from slsolver.syntax.namespace import element_number
from slsolver.syntax.operators import MANY, ON_REALS, OPERATORS, arity_fault
from slsolver.syntax.sexpr import (
    Expr,
    NotSupported,
    Refusal,
    atom_of,
    built_in_name,
    canonical,
    excerpt,
    expect_length,
    is_numeral,
    is_symbol,
    symbol_at,
    unquote,
)
from slsolver.syntax.signature import (
    Field,
    Footprint,
    Meaning,
    Signature,
    Template,
    Withheld,
    arity_of,
    index_at,
    withheld,
)
from slsolver.syntax.sorts import counterpart, substitute
from slsolver.syntax.theories import INDEXED, ON_SETS, RESIZING, SYNONYMS, THEORY_OPERATORS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.walks import Recursive

_NILS, _EMPS = ("nil", "sep.nil"), ("emp", "sep.emp")


class TermReader:
    """Reads item `index` of `parent`, since an atom does not know its own place.

    This is the dialect of 2018, with cvc5's spellings. Each other dialect is a subclass.
    A name means the script's own symbol, unless only the built-in one takes so many arguments.
    """

    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        self.scopes = Scopes(signature, self._read)
        self.is_about_model = False  # so that `(as @Loc_0 Loc)` is the value that printed so
        self._bare_nil = unclear_nil(self._sorted_nil)
        self._constants = {*_NILS, *_EMPS}
        self._forms: dict[str, Callable[[Expr], Recursive[Term]]] = {
            "pto": self._points_to,
            "ite": self._if_then_else,
            "exists": self.scopes.quantified,
            "forall": self.scopes.quantified,
            "sep.forall": self.scopes.iterated,
            "let": self.scopes.let,
            "match": self.scopes.match,
            "!": self.scopes.annotated,
            "lambda": self.scopes.abstraction,
            "@": self._function_application,
        }

    def term(self, parent: Expr, index: int, sort: Sort | None = None) -> Term:
        """A term of the given sort, or of whichever it has."""
        self.scopes.clear()
        return run(self._sorted(parent, index, sort))

    def body(self, scope: dict[str, Term], parent: Expr, index: int, sort: Sort) -> Term:
        """That of a definition, whose parameters are the `scope`."""
        self.scopes.clear()
        return run(self.scopes.body(scope, parent, index, sort))

    def passes_over(self, command: Expr) -> bool:
        """Whether the command declares what the dialect has built in."""
        return False

    def made_up_predicates(self) -> list[Function]:
        """Those that terms may call, but that the script cannot write as they are."""
        return []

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
        raise Refusal(cause, parent, index)

    def _require_heap(self, user: str, parent: Expr, index: int | None = None) -> None:
        if self.signature.heap:
            return
        if "withheld heap" in self.signature.settings:
            raise NotSupported(f"{user} needs the heap, which was unsupported", parent, index)
        raise Refusal(f"{user} needs a heap, but there is no declare-heap before it", parent, index)

    def _sorted_nil(self, sort: Sort | None, parent: Expr, index: int) -> Term:
        if "withheld heap" in self.signature.settings:
            self._require_heap("nil", parent, index)
        if sort is None and len(self.signature.heap) != 1:
            raise Refusal("the sort of this nil is unclear: write (as nil SORT)", parent, index)
        return self.nil(sort or next(iter(self.signature.heap)), parent, index)

    def _sorted(self, parent: Expr, index: int, sort: Sort | None = None) -> Recursive[Term]:
        return coerce((yield from self._read(parent, index)), sort, parent, index)

    def _read(self, parent: Expr, index: int) -> Recursive[Term]:
        """Its sort may still be unclear."""
        item = parent[index]
        if isinstance(item, str):
            return self._atom(item, parent, index)
        if item and item[0] in ("as", "_"):
            return self._qualified_constant(item)
        term: Term = yield self._application(item)
        return term

    def _operands(self, expr: Expr, sorts: Sequence[Sort] = ()) -> Recursive[list[Term]]:
        """With no `sorts`, theirs may still be unclear."""
        operands = []
        for i in range(1, len(expr)):
            operand = yield from self._read(expr, i)
            operands.append(coerce(operand, sorts[i - 1], expr, i) if sorts else operand)
        return operands

    def _atom(self, atom: str, parent: Expr, index: int) -> Term:
        meaning = self.scopes.bound.get(atom) or self._own(atom, 0)
        if meaning is None:
            return self._built_in_constant(atom, parent, index)
        if isinstance(meaning, Term):
            return meaning
        return run(self._apply(meaning, parent.item_as_list(index)))

    def _application(self, expr: Expr) -> Recursive[Term]:
        if not expr:
            raise Refusal("expected a term, found '()'", expr)
        head = expr[0]
        if not isinstance(head, str):
            return self._apply_qualified(head, expr)
        if head in self.signature.symbols and (meaning := self._own(head, len(expr) - 1)):
            return self._apply(meaning, expr)
        return self._built_in_application(head, expr)

    def _own(self, atom: str, given: int) -> Meaning | None:
        """What the script means by the atom, where it has `given` arguments."""
        symbols = self.signature.symbols
        if atom not in symbols and is_symbol(atom):
            atom = canonical(atom)
        meaning = (not given and self.scopes.bound.get(atom)) or symbols.get(atom)
        if meaning is None or arity_of(meaning) in (given, None):
            return meaning
        return None if self._is_built_in(atom, given) else meaning

    def _is_built_in(self, name: str, given: int) -> bool:
        if name in OPERATORS or name in THEORY_OPERATORS:
            fewest, most = _arities(name)
            return fewest <= given <= most
        return name in (self._forms if given else self._constants)

    def _built_in_application(self, name: str, expr: Expr) -> Recursive[Term]:
        if name in self._forms:
            return self._forms[name](expr)
        if name in OPERATORS:
            return self._operator(expr)
        if len(expr) == 1 and name.endswith(".empty"):
            raise Refusal(f"expected (as {name} SORT), found {excerpt(expr)}", expr)
        if name in THEORY_OPERATORS and name != "const":
            return self._theory_operator(expr)
        if SYNONYMS.get(name) in THEORY_OPERATORS:
            return self._theory_operator(expr.with_head(SYNONYMS[name]))
        if is_symbol(name) and name != canonical(name):
            return self._application(expr.with_head(canonical(name)))
        tested = atom_of(unquote(name).removeprefix("is-"))
        if tested != name and tested in self.signature.symbols:
            return self._tester(tested, expr)
        if name in self.scopes.bound:
            raise Refusal(f"{excerpt(name)} is a variable and takes no arguments", expr, 0)
        raise self.signature.unknown_symbol(name, expr, 0)

    def _built_in_constant(self, atom: str, parent: Expr, index: int) -> Term:
        at = parent.position(index)
        if atom in ("true", "false"):
            return Term(atom, (), BOOL, None, at)
        if atom in _NILS:
            return self._bare_nil
        if atom in _EMPS:
            self._require_heap("emp", parent, index)
            return Term("emp", (), BOOL, None, at)
        if is_numeral(atom.removeprefix("-")):
            if len(atom) > MAX_DIGITS:
                cause = f"this numeral is longer than the limit of {MAX_DIGITS:,} digits"
                raise NotSupported(cause, parent, index)
            return Term("int", (), INT, int(atom), at)
        if not is_symbol(atom) and (literal := read_literal(atom)):
            return Term("value", (), *literal, at)
        if atom.startswith("-") and (literal := read_literal(atom[1:])) and literal[0] is REAL:
            return Term("real.-", (Term("value", (), *literal, at),), REAL, None, at)
        if atom in OPERATORS or atom in self._forms:
            raise Refusal(f"{excerpt(atom)} needs arguments", parent, index)
        if atom in THEORY_OPERATORS and atom != "const":
            return run(self._theory_operator(parent.item_as_list(index)))
        raise self.signature.unknown_symbol(atom, parent, index)

    def _operator(self, expr: Expr) -> Recursive[Term]:
        op = str(expr[0])
        _, _, sort, build = OPERATORS[op]
        check_arity(expr)
        if sort is None:
            return self._compare(op, (yield from self._operands(expr)), expr)
        if op in ("sep", "wand"):
            self._require_heap(op, expr)
        if op not in ON_REALS:
            return build(op, (yield from self._operands(expr, [sort] * len(expr))), expr.position())
        numbers = yield from self._operands(expr)
        if any(number.sort is REAL for number in numbers):
            op, sort = f"real.{op}", REAL
        return build(
            op, [coerce(n, sort, expr, i) for i, n in enumerate(numbers, 1)], expr.position()
        )

    def _compare(self, op: str, args: list[Term], expr: Expr) -> Term:
        if args.count(self._bare_nil) == len(args):
            return Term("true" if op == "=" else "false", (), BOOL, None, expr.position())
        return OPERATORS[op][3](op, unify(args, expr, 1), expr.position())

    def _theory_operator(self, expr: Expr) -> Recursive[Term]:
        check_arity(expr, 0)
        name, at = str(expr[0]), expr.position()
        operator, args = THEORY_OPERATORS[name], (yield from self._operands(expr))
        if name in RESIZING:
            known = [coerce(arg, None, expr, i) for i, arg in enumerate(args, 1)]
            return indexed.resized(RESIZING[name], (), known, expr)
        if name in ON_SETS and args[0].sort.kind == SET:
            operator = ON_SETS[name]
        repeated = operator.operands[:1] * (len(expr) - 1 - len(operator.operands))
        return instantiate(
            repeated + operator.operands,
            operator.result,
            args,
            expr,
            lambda args, sort: operator.build(name, args, sort, at),
        )

    def _apply(self, meaning: Meaning, expr: Expr) -> Recursive[Term]:
        """The head of `expr` has this meaning."""
        if isinstance(meaning, Template):
            return (yield from self._at_sorts(meaning, None, expr))
        op, sorts, sort = _rank(meaning, expr)
        given, at = len(expr) - 1, expr.position()
        if given != len(sorts):
            raise Refusal(arity_fault(excerpt(expr[0]), len(sorts), len(sorts), given), expr, 0)
        datatype = sorts[0] if op == "select" else sort
        if op == "call" or not datatype.params:
            return Term(op, tuple((yield from self._operands(expr, sorts))), sort, meaning, at)
        return instantiate(
            sorts,
            sort,
            (yield from self._operands(expr)),
            expr,
            lambda args, sort: Term(op, tuple(args), sort, _at_sort(meaning, args, sort), at),
        )

    def _apply_qualified(self, head: Expr, expr: Expr) -> Recursive[Term]:
        if len(head) == 3 and head[0] == "as":
            return self._apply_ascribed(head, expr.with_head(head[1]))
        if (name := built_in_name(head)) in OPERATORS:
            return self._operator(expr.with_head(name))  # as the 2018 dialect has it
        if name is not None:
            return self._built_in_application(name, expr.with_head(name))
        match head:
            case ["_", "is", _]:
                return self._tester(symbol_at(head, 2), expr)
            case ["_", "divisible", divisor] if is_numeral(divisor):
                return self._divisible(head, expr)
            case ["_", "update" | "update-field", _]:
                return self._update(head, expr)
            case ["_", str(name), _, *_] if SYNONYMS.get(name, name) in INDEXED:
                return self._indexed(SYNONYMS.get(name, name), head, expr)
            case ["_", str(name), _, *_] if generic := self._generic(name):
                return self._at_sorts(generic, head, expr.with_head(name))
        refusal = NotSupported if unsupported.is_function(head) else Refusal
        raise refusal(f"expected a function, found {excerpt(head)}", expr, 0)

    def _generic(self, atom: Expr | str) -> Template | Constructor | None:
        meaning = self.signature.symbols.get(atom) if isinstance(atom, str) else None
        is_generic = isinstance(meaning, Constructor) and meaning.sort.params
        return meaning if is_generic or isinstance(meaning, Template) else None  # type: ignore[return-value]

    def _at_sorts(
        self, generic: Template | Constructor, head: Expr | None, expr: Expr
    ) -> Recursive[Term]:
        """`head` is TIP's `(_ symbol sort ...)`, if it was written."""
        sorts = [self.signature.sort_at(head, i) for i in range(2, len(head))] if head else None
        if isinstance(generic, Constructor):
            if len(sorts or ()) != len(generic.sort.params):
                raise Refusal(f"{excerpt(expr[0])} takes {len(generic.sort.params)} sorts", expr, 0)
            actual = dict(zip(generic.sort.params, sorts or (), strict=True))
            return coerce(
                (yield self._apply(generic, expr)), substitute(generic.sort, actual), expr, 0
            )
        if (given := len(expr) - 1) != generic.arity:
            raise Refusal(
                arity_fault(excerpt(expr[0]), generic.arity, generic.arity, given), expr, 0
            )
        return generic.applied_to((yield from self._operands(expr)), expr, sorts)

    def _function_application(self, expr: Expr) -> Recursive[Term]:
        if len(expr) < 3:
            raise Refusal(f"expected (@ function term ...), found {excerpt(expr)}", expr)
        term = yield from self._sorted(expr, 1)
        for i in range(2, len(expr)):
            if term.sort.kind != ARRAY:
                raise Refusal(f"sort mismatch: a term of {term.sort} takes no argument", expr, i)
            operands = term, (yield from self._sorted(expr, i, term.sort.params[0]))
            term = Term("array.select", operands, term.sort.params[1], None, expr.position())
        return term

    def _apply_ascribed(self, ascription: Expr, expr: Expr) -> Recursive[Term]:
        """`expr` has the ascription's symbol for its head. `const` is built in only here."""
        head = expr[0]
        if isinstance(head, str) or head[:1] != ["_"]:
            symbol_at(ascription, 1)
        sort = self.signature.sort_at(ascription, 2)
        is_free_const = head == "const" and self._own("const", len(expr) - 1) is None
        if is_free_const and sort.kind == SET and len(expr) == 2:
            if expr[1] != "false":
                raise NotSupported("a set is finite, so only false can fill one", expr, 1)
            return Term("set.empty", (), sort, None, expr.position())
        if is_free_const or built_in_name(head) == "const":
            term = yield self._theory_operator(expr.with_head("const"))
        else:
            term = yield self._application(expr)
        return coerce(term, sort, ascription, 1)

    def _indexed(self, name: str, head: Expr, expr: Expr) -> Recursive[Term]:
        row = INDEXED[name]
        expect_length(head, 2 + row.indices, f"(_ {name}{' index' * row.indices})")
        expect_length(expr, 2, f"({excerpt(head)} term)")
        indices = tuple(index_at(head, i) for i in range(2, len(head)))
        return indexed.resized(row, indices, [(yield from self._sorted(expr, 1))], expr)

    def _update(self, head: Expr, expr: Expr) -> Recursive[Term]:
        if not isinstance(selector := self.signature.meaning_at(head, 2), tuple):
            raise Refusal(f"{excerpt(head[2])} is not a selector", head, 2)
        expect_length(expr, 3, f"({excerpt(head)} record value)")
        (made, field), at = selector, expr.position()
        return instantiate(
            [made.sort, made.fields[field][1]],
            made.sort,
            (yield from self._operands(expr)),
            expr,
            lambda args, sort: indexed.updated(counterpart(made, sort), field, args, at),
        )

    def _divisible(self, head: Expr, expr: Expr) -> Recursive[Term]:
        expect_length(expr, 2, "((_ divisible n) term)")
        at = expr.position()
        operands = (yield from self._sorted(expr, 1, INT)), (yield from self._sorted(head, 2))
        remainder = Term("mod", operands, INT, None, at)
        return Term("=", (remainder, Term("int", (), INT, 0, at)), BOOL, None, at)

    def _tester(self, atom: str, expr: Expr) -> Recursive[Term]:
        constructor = self.signature.symbols.get(atom)
        if isinstance(constructor, Withheld):
            raise withheld(atom, expr, 0)
        if not isinstance(constructor, Constructor):
            raise Refusal(f"{excerpt(atom)} is not a constructor", expr, 0)
        expect_length(expr, 2, "((_ is constructor) term)")
        return instantiate(
            [constructor.sort],
            BOOL,
            (yield from self._operands(expr)),
            expr,
            lambda args, _: Term(
                "is", (args[0],), BOOL, counterpart(constructor, args[0].sort), expr.position()
            ),
        )

    def _points_to(self, expr: Expr) -> Recursive[Term]:
        expect_length(expr, 3, "(pto location content)")
        address = yield from self._sorted(expr, 1)
        content = yield from self._sorted(expr, 2, self.cell_sort(address.sort, "pto", expr, 1))
        return Term("pto", (address, content), BOOL, None, expr.position())

    def _if_then_else(self, expr: Expr) -> Recursive[Term]:
        expect_length(expr, 4, "(ite condition term term)")
        condition = yield from self._sorted(expr, 1, BOOL)
        then, otherwise = (yield from self._read(expr, 2)), (yield from self._read(expr, 3))
        if then is otherwise is self._bare_nil:
            return then
        then, otherwise = unify([then, otherwise], expr, 2)
        return Term("ite", (condition, then, otherwise), then.sort, None, expr.position())

    def _qualified_constant(self, expr: Expr) -> Term:
        if (name := built_in_name(expr)) is not None:
            return self._built_in_constant(name, expr, 2)
        if indexed.is_bits(expr):
            return indexed.bits(expr)
        if expr[0] == "as" and len(expr) != 4:
            return self._ascribed(expr)
        if len(expr) > 2 and expr[0] == "_" and (generic := self._generic(expr[1])):
            return run(self._at_sorts(generic, expr, expr.item_as_list(1)))
        if len(expr) != 4 or expr[1] not in _EMPS:
            raise NotSupported(f"unsupported indexed symbol {excerpt(expr)}", expr)
        self.signature.sort_at(expr, 2)  # whichever sorts it names, it is the whole heap
        self.signature.sort_at(expr, 3)
        return self._built_in_constant("emp", expr, 1)

    def _ascribed(self, expr: Expr) -> Term:
        expect_length(expr, 3, "(as symbol sort)")
        symbol = expr[1]
        is_indexed = isinstance(symbol, Expr) and symbol[:1] == ["_"]
        atom = built_in_name(symbol) or "_" if is_indexed else symbol_at(expr, 1)
        own = None if is_indexed else self._own(atom, 0)
        sort = self.signature.sort_at(expr, 2)
        if atom in _NILS and not sort.constructors and not _may_have_sort(own, sort):
            return self._ascribed_nil(sort, expr)
        if unquote(atom).startswith("@") and not sort.is_data and own is None:
            return self._element(unquote(atom), sort, expr)
        return run(self._sorted(expr, 1, sort))

    def _ascribed_nil(self, sort: Sort, expr: Expr) -> Term:
        return self.nil(sort, expr, 1)

    def _element(self, name: str, sort: Sort, expr: Expr) -> Term:
        """A value of a declared sort, as a model prints it."""
        signature, number = self.signature, element_number(name, sort)
        if self.is_about_model and number is not None:
            return Term("value", (), sort, number, expr.position())
        signature.record(signature.elements, (sort, name), Var(name, sort))
        return Term("var", (), sort, signature.elements[sort, name], expr.position())


def check_arity(expr: Expr, place: int | None = None) -> None:
    """Of the built-in operator at its head."""
    (fewest, most), given = _arities(str(expr[0])), len(expr) - 1
    if not fewest <= given <= most:
        raise Refusal(arity_fault(excerpt(expr[0]), fewest, most, given), expr, place)


def _arities(name: str) -> tuple[int, int]:
    if name in OPERATORS:
        return OPERATORS[name][:2]
    operator = THEORY_OPERATORS[name]
    return len(operator.operands), MANY if operator.repeats else len(operator.operands)


def _rank(meaning: Meaning, expr: Expr) -> tuple[str, Sequence[Sort], Sort]:
    """The `op` of a symbol's applications, the sorts of its arguments and that of its result."""
    if isinstance(meaning, Function):
        return "call", [param.sort for param in meaning.params], meaning.sort
    if isinstance(meaning, Constructor):
        return "construct", [sort for _, sort in meaning.fields], meaning.sort
    if isinstance(meaning, Withheld):
        raise withheld(expr[0], expr, 0)
    if isinstance(meaning, Field):
        raise Refusal(f"the field {excerpt(expr[0])} belongs in a 'ref'", expr, 0)
    if isinstance(meaning, Footprint):
        raise Refusal(f"{excerpt(expr[0])} can only be an 'index'", expr, 0)
    if isinstance(meaning, Term | Template):
        raise Refusal(f"{excerpt(expr[0])} is a constant and takes no arguments", expr)
    constructor, field = meaning
    return "select", [constructor.sort], constructor.fields[field][1]


def _may_have_sort(meaning: Meaning | None, sort: Sort) -> bool:
    if isinstance(meaning, Term | Function):
        return meaning.sort in (sort, UNCLEAR)
    return isinstance(meaning, Withheld)


def _at_sort(meaning: Meaning, args: list[Term], result: Sort) -> Meaning:
    if isinstance(meaning, tuple):
        return counterpart(meaning[0], args[0].sort), meaning[1]
    assert isinstance(meaning, Constructor)
    return counterpart(meaning, result)
