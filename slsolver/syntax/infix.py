"""The infix notation of `.sb` files, read into sorted terms. docs/infix.md describes it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from slsolver.logic.recursion import run
from slsolver.logic.symbols import BOOL, INT, Constructor, Sort, Var
from slsolver.logic.terms import Function, Problem, Term
from slsolver.syntax.errors import InputError
from slsolver.syntax.infix_grammar import Statement, Token, read_statements
from slsolver.syntax.infix_sorts import Inference
from slsolver.syntax.infix_tree import ARITHMETIC, COMPARISONS, TERMS, Tree, nest
from slsolver.syntax.limits import MAX_DIGITS

if TYPE_CHECKING:
    from slsolver.logic.recursion import Recursive

_QUESTIONS = ("checkentail", "checksat")
_OPERATORS = {"times": "*", "%": "mod", "negate": "-", "\\/": "or", "|": "or", "&": "and"}


def parse_problem(text: str, name: str = "<text>") -> Problem:
    """The question of a `.sb` text: unsat if its entailment is valid. Raises `InputError`."""
    reader = _Reader()
    statements = _statements(text, name, bare=False)
    questions = [each for each in statements if each[1].keyword.kind in _QUESTIONS]
    if not questions:
        raise InputError(
            name, len(text.splitlines()) or 1, 1, "there is no checkentail or checksat"
        )
    if len(questions) > 1:
        cause = "this is a second question; a file holds one checkentail or checksat"
        raise InputError(name, *questions[1][1].keyword.position, cause)
    return reader.read(statements)


def parse_entailment(entailment: str, definitions: str = "", name: str = "<text>") -> Problem:
    """`A |- B`, perhaps after some data and pred statements.

    `definitions` is a `.sb` text called `name`, whose own question is ignored. If neither text
    declares any data, the records are inferred from their use.
    """
    library = _statements(definitions, name, bare=False)
    statements = [each for each in library if each[1].keyword.kind not in _QUESTIONS]
    statements += _statements(entailment, "<entailment>", bare=True)
    reader = _Reader()
    reader.infers_records = all(each.keyword.kind != "data" for _, each in statements)
    return reader.read(statements)


def _statements(text: str, file: str, bare: bool) -> list[tuple[str, Statement]]:
    return [(file, statement) for statement in read_statements(text, file, bare)]


class _Reader:
    def __init__(self) -> None:
        self.infers_records = False
        self._file = ""
        self._sorts = Inference()
        self._records: dict[str, tuple[Sort, Constructor]] = {}  # with the sort of its addresses
        self._predicates: dict[str, Function] = {}
        self._constants: dict[str, Var] = {}
        self._scope: dict[str, list[Var]] = {}
        self._defining: str | None = None
        self._spatial: set[Term] = set()

    def read(self, statements: list[tuple[str, Statement]]) -> Problem:
        assertions: tuple[Term, ...] = ()
        for self._file, statement in statements:
            self._declare(statement)
        for self._file, statement in statements:
            if statement.keyword.kind == "data":
                self._define_fields(statement.names[0], statement.names[1:])
        for self._file, statement in statements:
            if statement.keyword.kind == "pred":
                self._define_predicate(statement.names[0].text, statement.formulas[0])
            elif statement.keyword.kind in _QUESTIONS:
                left, *right = [self._heap_formula(tokens) for tokens in statement.formulas]
                assertions = (left, *[_node(statement.keyword, "not", heap) for heap in right])
        heap = {location: record.sort for location, record in self._records.values()}
        default = next(iter(heap), None) or Sort("Loc")
        self._sorts.settle(default)
        for _, record in self._records.values():
            record.fields = tuple([(n, self._sorts.settled(s, default)) for n, s in record.fields])
        return Problem(heap or {default: default}, tuple(self._constants.values()), assertions)

    def _error(self, token: Token, cause: str) -> InputError:
        return InputError(self._file, *token.position, cause)

    def _distinct(self, names: list[Token], role: str) -> list[str]:
        seen: dict[str, None] = {}
        for name in names:
            if name.text in seen:
                raise self._error(name, f"the {role} {name.text} is named twice")
            seen[name.text] = None
        return list(seen)

    def _declare(self, statement: Statement) -> None:
        kind = statement.keyword.kind
        if kind in _QUESTIONS:
            return
        name, *rest = statement.names
        if name.text in (self._records if kind == "data" else self._predicates):
            raise self._error(name, f"{kind} {name.text} is defined twice")
        if kind == "data":
            self._new_record(name.text)
        else:
            params = tuple(map(self._sorts.variable, self._distinct(rest, "parameter")))
            self._predicates[name.text] = Function(name.text, params, BOOL)

    def _new_record(self, name: str) -> Constructor:
        content = Sort(f"{name}_cell")
        content.define((Constructor(name, content, ()),))
        self._records[name] = Sort(name), content.constructors[0]
        return content.constructors[0]

    def _define_fields(self, name: Token, fields: list[Token]) -> None:
        sorts = []
        for written in fields[::2]:
            if written.kind != "int" and written.text not in self._records:
                raise self._error(written, f"the type {written.text} is neither int nor data")
            sorts.append(INT if written.kind == "int" else self._records[written.text][0])
        names = self._distinct(fields[1::2], "field")
        self._records[name.text][1].fields = tuple(zip(names, sorts, strict=True))

    def _define_predicate(self, name: str, body: list[Token]) -> None:
        function = self._predicates[name]
        self._defining, self._scope = name, {param.name: [param] for param in function.params}
        function.body = self._heap_formula(body)
        self._defining, self._scope = None, {}

    def _heap_formula(self, tokens: list[Token]) -> Term:
        return self._on_heap(run(self._formula(nest(tokens, self._file))))

    def _on_heap(self, formula: Term) -> Term:
        """Where a heap is described, a formula with no spatial atom means the empty one."""
        if formula in self._spatial:
            return formula
        empty = Term("emp", (), BOOL, None, formula.position)
        return Term("and", (formula, empty), BOOL, None, formula.position)

    def _formula(self, tree: Tree) -> Recursive[Term]:
        token, kind = tree.token, tree.token.kind
        result: Term
        if kind in ("true", "false"):
            return _node(token, kind)
        if kind in COMPARISONS:
            result = yield self._comparison(tree)
        elif kind in ("emp", "junk"):
            result = _node(token, "emp" if kind == "emp" else "true")
        elif kind == "->":
            result = yield self._points_to(token, *tree.children)
        elif kind == "call":
            result = yield self._call(tree)
        elif kind in ("exists", "forall", "!", "\\/", "|", "&", "*"):
            result = yield self._compound(tree)
        else:
            what = "a term" if kind in TERMS else "a record" if kind == "record" else "a field name"
            raise self._error(token, f"expected a formula, found {what}")
        if kind in ("emp", "junk", "->", "call"):
            self._spatial.add(result)
        return result

    def _compound(self, tree: Tree) -> Recursive[Term]:
        token, kind = tree.token, tree.token.kind
        bound = tuple(map(self._sorts.variable, self._distinct(list(token.names), "variable")))
        for variable in bound:
            self._scope.setdefault(variable.name, []).append(variable)
        parts = []
        for child in tree.children:
            parts.append((yield self._formula(child)))
        for variable in bound:
            self._scope[variable.name].pop()
        spatial = sum([part in self._spatial for part in parts])
        if spatial and kind in ("!", "forall"):
            raise self._error(token, f"'{kind}' applies to pure formulas only")
        if spatial > 1 and kind == "&":
            raise self._error(token, "'&' joins two heaps; join heaps with '*', before any '&'")
        if kind == "*" or (spatial and kind in ("\\/", "|")):
            parts = [self._on_heap(part) for part in parts]
        op = {"!": "not", "*": "sep", **_OPERATORS}.get(kind, kind)
        result = Term(op, tuple(parts), BOOL, bound or None, token.position)
        if spatial or kind == "*":
            self._spatial.add(result)
        return result

    def _comparison(self, tree: Tree) -> Recursive[Term]:
        token, kind = tree.token, tree.token.kind
        sort = self._sorts.unknown() if kind in ("=", "!=") else INT
        left = yield self._term(tree.children[0], sort)
        right = yield self._term(tree.children[1], sort)
        if kind in (">", ">="):
            return _node(token, kind.replace(">", "<"), right, left)
        return _node(token, "distinct" if kind == "!=" else kind, left, right)

    def _call(self, tree: Tree) -> Recursive[Term]:
        token = tree.token
        function = self._predicates.get(token.text)
        if function is None:
            raise self._error(token, f"the predicate {token.text} is not defined")
        self._check_count(token, len(function.params), len(tree.children), "argument")
        blanks: list[Var] = []
        args = []
        for child, param in zip(tree.children, function.params, strict=True):
            args.append((yield self._argument(child, param.sort, blanks)))
        return _closed(blanks, Term("call", tuple(args), BOOL, function, token.position))

    def _points_to(self, arrow: Token, address: Tree, content: Tree) -> Recursive[Term]:
        name = content.token
        if name.kind != "record":
            raise self._error(name, "expected a record such as node{x} after '->'")
        if name.text not in self._records:
            if not self.infers_records:
                raise self._error(name, f"the data {name.text} is not declared")
            self._new_record(name.text).fields = tuple(
                (c.token.text if c.token.kind == "label" else f"field{i}", self._sorts.unknown())
                for i, c in enumerate(content.children, 1)
            )
        location, record = self._records[name.text]
        blanks: list[Var] = []
        source = yield self._argument(address, location, blanks)
        fields = []
        for child, (_, sort) in zip(self._in_order(content, record), record.fields, strict=True):
            fields.append((yield self._argument(child, sort, blanks)))
        cell = Term("construct", tuple(fields), record.sort, record, name.position)
        return _closed(blanks, _node(arrow, "pto", source, cell))

    def _in_order(self, content: Tree, record: Constructor) -> list[Tree]:
        labels = [child.token for child in content.children if child.token.kind == "label"]
        if not labels:
            self._check_count(content.token, len(record.fields), len(content.children), "field")
            return content.children
        if len(labels) < len(content.children):
            raise self._error(content.token, "either all fields are named or none is")
        given = dict(zip(self._distinct(labels, "field"), content.children, strict=True))
        declared = dict(record.fields)
        for label in labels:
            if label.text not in declared:
                raise self._error(label, f"{record.name} has no field {label.text}")
        for field in declared:
            if field not in given:
                cause = f"the field {field} is missing; write {field}: _ for any value"
                raise self._error(content.token, cause)
        return [given[field].children[0] for field in declared]

    def _check_count(self, name: Token, expected: int, given: int, role: str) -> None:
        if expected != given:
            plural = "" if expected == 1 else "s"
            raise self._error(name, f"{name.text} takes {expected} {role}{plural}, not {given}")

    def _argument(self, tree: Tree, sort: Sort, blanks: list[Var]) -> Recursive[Term]:
        if tree.token.kind != "_":
            term: Term = yield self._term(tree, sort)
            return term
        blanks.append(self._sorts.variable("any"))
        self._sorts.unify(blanks[-1].sort, sort)
        return self._sorts.use(blanks[-1], tree.token.position)

    def _term(self, tree: Tree, sort: Sort) -> Recursive[Term]:
        token, kind = tree.token, tree.token.kind
        if kind == "name":
            term = self._sorts.use(self._lookup(token), token.position)
        elif kind in ("nil", "null"):
            term = self._sorts.nil(token.position)
        elif kind == "number":
            if len(token.text) > MAX_DIGITS:
                raise self._error(token, f"a number has more than {MAX_DIGITS} digits")
            term = Term("int", (), INT, int(token.text), token.position)
        elif kind in ARITHMETIC:
            args = []
            for child in tree.children:
                args.append((yield self._term(child, INT)))
            term = Term(_OPERATORS.get(kind, kind), tuple(args), INT, None, token.position)
        elif kind == "_":
            raise self._error(token, "'_' stands only for a whole argument or field")
        elif kind in COMPARISONS:
            raise self._error(token, "expected a term, found a comparison; join those with '&'")
        else:
            raise self._error(token, f"expected a term, found '{token.text}'")
        if not self._sorts.unify(term.sort, sort):
            subject = "this term" if kind in ARITHMETIC else token.text
            found, needed = self._sorts.describe(term.sort), self._sorts.describe(sort)
            raise self._error(token, f"{subject} is {found}, but {needed} is needed here")
        return term

    def _lookup(self, name: Token) -> Var:
        if self._scope.get(name.text):
            return self._scope[name.text][-1]
        if self._defining is not None:
            cause = f"{name.text} is neither a parameter of {self._defining} nor quantified"
            raise self._error(name, cause)
        if name.text not in self._constants:
            self._constants[name.text] = self._sorts.variable(name.text)
        return self._constants[name.text]


def _node(token: Token, op: str, *args: Term) -> Term:
    return Term(op, args, BOOL, None, token.position)


def _closed(blanks: list[Var], atom: Term) -> Term:
    return Term("exists", (atom,), BOOL, tuple(blanks), atom.position) if blanks else atom
