"""The formulas of the infix notation, and which of them describe a heap."""

from __future__ import annotations

from collections.abc import Sequence

from slsolver.kernel.terms.iterated import Iterated
from slsolver.kernel.terms.symbols import BOOL, Constructor, Sort, Term, Var
from slsolver.kernel.terms.walks import run
from slsolver.syntax.errors import InputError
from slsolver.syntax.infix_sorts import find, unify, unknown
from slsolver.syntax.infix_terms import FUNCTIONS, TESTS, InfixTerms
from slsolver.syntax.infix_tree import Tree, is_term, nest
from slsolver.syntax.infix_words import Token

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.walks import Recursive

_CONNECTIVES = {
    "exists": "exists",
    "forall": "forall",
    "!": "not",
    "&": "and",
    "\\/": "or",
    "|": "or",
    "=>": "or",
    "<=>": "=",
    "*": "sep",
    "-*": "wand",
}


class InfixFormulas(InfixTerms):
    def __init__(self) -> None:
        super().__init__()
        self.infers_records = False
        self.records: dict[str, tuple[Sort, Constructor]] = {}  # with the sort of its addresses
        self._spatial: set[Term] = set()
        self._iterations: list[Term] = []
        self._flags: list[tuple[Var, InputError]] = []

    def tree(self, tokens: list[Token]) -> Tree:
        functions = {name for name in FUNCTIONS if name not in self.predicates}
        return nest(tokens, self.file, functions)

    def heap_formula(self, tree: Tree) -> Term:
        return self._on_heap(run(self._formula(tree)))

    def condition(self, tree: Tree) -> Recursive[Term]:
        formula = yield from self._formula(tree)
        if formula in self._spatial:
            raise self.error(tree.token, "expected a pure formula, found one about the heap")
        return formula

    def check_flags(self) -> None:
        """A free name is a formula only if it is a bool elsewhere too. Else it may be a slip."""
        for variable, error in self._flags:
            if find(variable.sort) is not BOOL:
                raise error

    def new_record(self, name: str) -> Constructor:
        content = Sort(f"{name}_cell")
        content.define((Constructor(name, content, ()),))
        self.records[name] = Sort(name), content.constructors[0]
        return content.constructors[0]

    def distinct_names(self, names: Sequence[Token], role: str) -> list[str]:
        seen: dict[str, None] = {}
        for name in names:
            if name.text in seen:
                raise self.error(name, f"the {role} {name.text} is named twice")
            seen[name.text] = None
        return list(seen)

    def bind(self, names: Sequence[Token]) -> tuple[Var, ...]:
        bound = tuple(map(self.sorts.variable, self.distinct_names(names, "variable")))
        for variable in bound:
            self.scope.setdefault(variable.name, []).append(variable)
        return bound

    def _on_heap(self, formula: Term) -> Term:
        """Where a heap is described, a formula with no spatial atom means the empty one."""
        if formula in self._spatial:
            return formula
        empty = Term("emp", (), BOOL, None, formula.position)
        return Term("and", (formula, empty), BOOL, None, formula.position)

    def _formula(self, tree: Tree) -> Recursive[Term]:
        token, kind = tree.token, tree.kind
        if kind in ("true", "false"):
            return _node(token, kind)
        if tree.links:
            return (yield from self.comparison(tree))
        if kind in _CONNECTIVES:
            return (yield from self._connective(tree))
        if kind == "if":
            return (yield from self._conditional(tree))
        if kind == "each":
            atom = yield from self._iterated(tree)
        elif kind in ("emp", "junk"):
            atom = _node(token, "emp" if kind == "emp" else "true")
        elif kind == "->":
            atom = yield from self._points_to(token, *tree.children)
        elif kind == "call" and token.text in self.predicates:
            atom = yield from self._call(tree)
        else:
            return (yield from self._boolean_term(tree))
        self._spatial.add(atom)
        return atom

    def _formulas(self, trees: list[Tree]) -> Recursive[list[Term]]:
        formulas = []
        for tree in trees:
            formulas.append((yield self._formula(tree)))
        return formulas

    def _boolean_term(self, tree: Tree) -> Recursive[Term]:
        token, kind, name = tree.token, tree.kind, tree.token.text
        if kind == "call":
            if name in (*TESTS, "nth", "choose"):
                return (yield from self.term(tree, BOOL))
            raise self.error(token, f"the predicate {name} is not defined")
        if kind == "name" and self.scope.get(name):
            return (yield from self.term(tree, BOOL))
        what = "a term" if is_term(tree, ()) else "a record" if kind == "record" else "a field name"
        error = self.error(token, f"expected a formula, found {what}")
        if kind != "name":
            raise error
        self._flags.append((self.lookup(token), error))
        return self.sorts.use(self.lookup(token), token.position)

    def _connective(self, tree: Tree) -> Recursive[Term]:
        token, kind = tree.token, tree.kind
        bound = self.bind(token.names)
        parts = yield from self._formulas(tree.children)
        for variable in bound:
            self.scope[variable.name].pop()
        spatial = sum(part in self._spatial for part in parts)
        if spatial > 1 and kind == "&":
            self._check_conjunction(tree, parts)
        if kind in ("*", "-*") or (spatial and kind in ("\\/", "|")):
            parts = [self._on_heap(part) for part in parts]
        if kind == "=>":
            parts[0] = _node(token, "not", parts[0])
        result = Term(_CONNECTIVES[kind], tuple(parts), BOOL, bound or None, token.position)
        if spatial or kind in ("*", "-*"):
            self._spatial.add(result)
        return result

    def _iterated(self, tree: Tree) -> Recursive[Term]:
        """A stand-in, since the predicate for it needs the sorts, which are not settled yet."""
        [body], indices = tree.children, self.bind(tree.token.names)
        fault = self.error(
            tree.token, "expected each x. CONDITION => x->record{...}, with every field"
        )
        if body.kind != "=>":
            raise fault
        guard, cell = (
            (yield self.condition(body.children[0])),
            (yield self._formula(body.children[1])),
        )
        if cell.op != "pto":
            raise fault
        for variable in indices:
            self.scope[variable.name].pop()
        self._iterations.append(Term("call", (guard, cell), BOOL, indices, tree.token.position))
        return self._iterations[-1]

    def complete_iterations(self) -> None:
        for term in self._iterations:
            call = Iterated(term.value, *term.args).call()
            term.args, term.value = call.args, call.value

    def _check_conjunction(self, tree: Tree, parts: list[Term]) -> None:
        """`A & x = y * B` is far more often a slip for `A * B & x = y` than two views of a heap."""
        for child, part in zip(tree.children, parts, strict=True):
            is_open = child.kind == "*" and not child.is_bracketed
            if is_open and not self._spatial.issuperset([part.args[0], part.args[-1]]):
                cause = "'&' joins two heaps; put '*' before any '&', or add parentheses"
                raise self.error(tree.token, cause)

    def _conditional(self, tree: Tree) -> Recursive[Term]:
        condition = yield self.condition(tree.children[0])
        branches = yield from self._formulas(tree.children[1:])
        if self._spatial.isdisjoint(branches):
            return _node(tree.token, "ite", condition, *branches)
        result = _node(tree.token, "ite", condition, *map(self._on_heap, branches))
        self._spatial.add(result)
        return result

    def _call(self, tree: Tree) -> Recursive[Term]:
        token, function = tree.token, self.predicates[tree.token.text]
        self.check_count(token, len(function.params), len(tree.children), "argument")
        blanks: list[Var] = []
        args = yield from self._arguments(tree.children, [p.sort for p in function.params], blanks)
        return _closed(blanks, Term("call", tuple(args), BOOL, function, token.position))

    def _points_to(self, arrow: Token, address: Tree, content: Tree) -> Recursive[Term]:
        name = content.token
        if name.kind != "record":
            raise self.error(name, "expected a record such as node{x} after '->'")
        if name.text not in self.records:
            if not self.infers_records:
                raise self.error(name, f"the data {name.text} is not declared")
            self.new_record(name.text).fields = tuple(
                (child.token.text if child.kind == "label" else f"field{i}", unknown())
                for i, child in enumerate(content.children, 1)
            )
        location, record = self.records[name.text]
        blanks: list[Var] = []
        (source,) = yield from self._arguments([address], [location], blanks)
        sorts = [sort for _, sort in record.fields]
        fields = yield from self._arguments(self._in_order(content, record), sorts, blanks)
        cell = Term("construct", tuple(fields), record.sort, record, name.position)
        return _closed(blanks, _node(arrow, "pto", source, cell))

    def _in_order(self, content: Tree, record: Constructor) -> list[Tree]:
        """A named field that is left out is `_`."""
        labels = [child.token for child in content.children if child.kind == "label"]
        if not labels:
            self.check_count(content.token, len(record.fields), len(content.children), "field")
            return content.children
        if len(labels) < len(content.children):
            raise self.error(content.token, "either all fields are named or none is")
        values = [child.children[0] for child in content.children]
        given = dict(zip(self.distinct_names(labels, "field"), values, strict=True))
        declared = dict(record.fields)
        for label in labels:
            if label.text not in declared:
                raise self.error(label, f"{record.name} has no field {label.text}")
        blank = Tree(content.token.as_kind("_"), [])
        return [given.get(field, blank) for field in declared]

    def _arguments(
        self, trees: list[Tree], sorts: list[Sort], blanks: list[Var]
    ) -> Recursive[list[Term]]:
        """`blanks` gains a variable for each `_`."""
        arguments = []
        for tree, sort in zip(trees, sorts, strict=True):
            if tree.kind == "_":
                blanks.append(self.sorts.variable("any"))
                unify(blanks[-1].sort, sort)
                arguments.append(self.sorts.use(blanks[-1], tree.token.position))
            else:
                arguments.append((yield self.term(tree, sort)))
        return arguments


def _node(token: Token, op: str, *args: Term) -> Term:
    return Term(op, args, BOOL, None, token.position)


def _closed(blanks: list[Var], atom: Term) -> Term:
    return Term("exists", (atom,), BOOL, tuple(blanks), atom.position) if blanks else atom
