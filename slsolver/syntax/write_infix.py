"""Terms and definitions in the infix notation.

What the notation cannot read, such as a selector or an array, is written as a call.
"""

from __future__ import annotations

from slsolver.logic.symbols import BOOL, Var
from slsolver.logic.terms import Term
from slsolver.syntax.infix_terms import OPERATIONS
from slsolver.syntax.infix_tree import PRECEDENCE
from slsolver.syntax.infix_words import is_name
from slsolver.syntax.walk import subterms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence

    from slsolver.logic.expressions import Apply
    from slsolver.logic.model import Value
    from slsolver.logic.symbols import Sort
    from slsolver.logic.terms import Function

    Node = Term | Apply | Var

Phrase = tuple[str, int]  # a text, and how tightly it binds
LOOSEST, ATOMIC = 0, max(PRECEDENCE.values()) + 1
_SIGNS = {
    **{op: name for name, (_, _, ops) in reversed(OPERATIONS.items()) for op in ops.values()},
    "seq.contains": "contains",
    "distinct": "!=",
    "*": "times",
    "div": "/",
    "mod": "%",
    "and": "&",
    "or": "|",
    "sep": "*",
    "wand": "-*",
}
_NEGATED = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", "in": "notin"}
_ASSOCIATIVE = ("&", "|", "\\/", "*", "++")
_BRACKETS = {"set": ("{", "}"), "bag": ("bag{", "}"), "seq": ("[", "]")}
_SPATIAL = ("pto", "emp", "sep", "wand")


def spelled(name: str) -> str:
    """A name that is no plain word stands between bars, with control characters escaped."""
    word = name.lstrip("?$").replace("@", "_", 1).replace("!", "_", 1)  # as tools generate them
    if (is_name(word) and name[0] not in "@!") or name in ("data", "pred", "int"):
        return name
    return "|" + "".join([c if c.isprintable() else ascii(c)[1:-1] for c in name]) + "|"


def within(phrase: Phrase, level: int) -> str:
    return phrase[0] if phrase[1] >= level else f"({phrase[0]})"


def joined(sign: str, parts: Sequence[Phrase]) -> Phrase:
    if len(parts) == 1:
        return parts[0]
    level = PRECEDENCE[sign]
    first = level + (sign not in _ASSOCIATIVE and level < PRECEDENCE["+"])
    rest = level + (sign not in _ASSOCIATIVE)
    texts = [within(parts[0], first), *[within(part, rest) for part in parts[1:]]]
    return ("*" if sign == "times" else f" {sign} ").join(texts), level


def negated(phrase: Phrase) -> Phrase:
    return "!" + within(phrase, ATOMIC), PRECEDENCE["!"]


def quantified(word: str, names: str, body: Phrase) -> Phrase:
    return f"{word} {names}. {body[0]}", LOOSEST


def collection(kind: str, elements: Iterable[str]) -> str:
    opening, closing = _BRACKETS[kind.lower()]
    return opening + ", ".join(elements) + closing


class PureWriter:
    """Once `room` subterms are written, the rest is `...`: a shared one is written at each use."""

    def __init__(
        self,
        variable: Callable[[Var], str],
        value: Callable[[Sort, Value], str] | None = None,
        room: float = float("inf"),
    ) -> None:
        self._variable = variable
        self._value = value
        self._room = room

    def phrase(self, node: Node) -> Phrase:
        if isinstance(node, Var) or node.op == "var":
            return self._variable(node if isinstance(node, Var) else node.value), ATOMIC
        self._room -= 1
        if self._room < 0:
            return "...", ATOMIC
        op, args = node.op, node.args
        if op == "int":
            return str(node.value), ATOMIC if node.value >= 0 else PRECEDENCE["negate"]
        if op == "value" and self._value:
            return self._value(node.sort, node.value), ATOMIC
        if op == "not":
            return self.negation(args[0])
        if op in ("exists", "forall"):
            return self._quantifier(node)
        if op == "ite":
            return _conditional(*map(self.phrase, args))
        if op == "-" and len(args) == 1:
            return "-" + within(self.phrase(args[0]), ATOMIC), PRECEDENCE["negate"]
        if op == "distinct" and len(args) > 2:
            pairs = [(a, b) for i, b in enumerate(args) for a in args[:i]]
            return joined("&", [self._infix("!=", pair) for pair in pairs])
        if (elements := _elements(node)) is not None:
            return collection(node.sort.kind, map(self._item, elements)), ATOMIC
        sign = _SIGNS.get(op, op)
        if sign in PRECEDENCE and args:
            return self._infix(sign, args)
        name = _symbol(node) or sign.removeprefix("array.")
        return (f"{name}({', '.join(map(self._item, args))})" if args else name), ATOMIC

    def negation(self, node: Node) -> Phrase:
        if not isinstance(node, Var) and len(node.args) == 2 and node.args[0].sort is not BOOL:
            sign = _SIGNS.get(node.op, node.op)
            if sign in _NEGATED:
                return self._infix(_NEGATED[sign], node.args)
        return negated(self.phrase(node))

    def _item(self, node: Node) -> str:
        return self.phrase(node)[0]

    def _infix(self, sign: str, args: Sequence[Node]) -> Phrase:
        return joined(sign, [self.phrase(arg) for arg in args])

    def _quantifier(self, node: Term | Apply) -> Phrase:
        if bound := _as_bound(node):
            op, sides = bound
            phrases = [
                (f"all({self._item(side)})", ATOMIC) if side.sort.params else self.phrase(side)
                for side in sides
            ]
            return joined(op, phrases)
        names = ", ".join(map(self._variable, node.value))
        return quantified(node.op, names, self.phrase(node.args[0]))


def _conditional(*parts: Phrase) -> Phrase:
    return "if {} then {} else {}".format(*[text for text, _ in parts]), LOOSEST


def _symbol(node: Term | Apply) -> str | None:
    if node.op == "select":
        return spelled(node.value[0].fields[node.value[1]][0])
    if node.op == "is":
        return spelled(f"is_{node.value.name}")
    return spelled(node.value.name) if node.op in ("call", "construct") else None


def _elements(node: Node) -> list[Node] | None:
    """Those of a collection that is empty or has one."""
    if isinstance(node, Var):
        return None
    if node.op.endswith(".empty"):
        return []
    count = node.args[1] if node.op == "bag.make" else None
    is_once = (
        count is not None and not isinstance(count, Var) and (count.op, count.value) == ("int", 1)
    )
    return [node.args[0]] if is_once or node.op in ("set.singleton", "seq.unit") else None


def _as_bound(node: Term | Apply) -> tuple[str, list[Node]] | None:
    """The sign and the sides of `all(S) < k`, if that is what a quantifier says."""
    body = node.args[0]
    if node.op != "forall" or isinstance(body, Var) or body.op != "or":
        return None
    *escapes, fact = body.args
    if isinstance(fact, Var) or fact.op not in ("<", "<=") or len(escapes) != len(node.value):
        return None
    ranges: dict[object, Node] = {}
    for escape in escapes:
        member = None if isinstance(escape, Var) or escape.op != "not" else escape.args[0]
        if member is None or isinstance(member, Var) or not member.op.endswith(".member"):
            return None
        ranges[_as_variable(member.args[0])] = member.args[1]
    if ranges.keys() != set(node.value):
        return None
    sides = [ranges.pop(_as_variable(arg), arg) for arg in fact.args]
    if ranges or any(_mentions(side, node.value) for side in sides):
        return None
    return fact.op, sides


def _as_variable(node: Node) -> Var | None:
    return node if isinstance(node, Var) else node.value if node.op == "var" else None


def _mentions(root: Node, variables: tuple[Var, ...]) -> bool:
    seen, pending = {root}, [root]
    while pending:
        node = pending.pop()
        if _as_variable(node) in variables:
            return True
        fresh = [] if isinstance(node, Var) else [arg for arg in node.args if arg not in seen]
        seen.update(fresh)
        pending += fresh
    return False


def definitions(functions: Iterable[Function]) -> list[str]:
    """A `pred` for each, which may call itself and earlier ones.

    A `pred` cannot mention the question's variables, so those follow its own parameters.
    """
    lifted: dict[Function, list[Var]] = {}
    return [_Definition(function, lifted).text() for function in functions]


class _Definition(PureWriter):
    def __init__(self, function: Function, lifted: dict[Function, list[Var]]) -> None:
        super().__init__(self._name)
        assert function.body is not None
        self._function, self._body, self._lifted = function, function.body, lifted
        self._spatial: dict[Term, bool] = {}
        terms = subterms([function.body])
        bound = {v for term in terms if term.op in ("exists", "forall") for v in term.value}
        bound.update(function.params)
        used = {term.value for term in terms if term.op == "var" and not term.value.is_nil}
        used.update([v for term in terms if term.op == "call" for v in lifted.get(term.value, ())])
        lifted[function] = sorted(used - bound, key=lambda variable: variable.rank)
        self._names = {variable: variable.name for variable in lifted[function]}

    def text(self) -> str:
        function = self._function
        params = ", ".join(map(self._name, [*function.params, *self._lifted[function]]))
        return f"pred {spelled(function.name)}({params}) := {self._heap(self._body)[0]};"

    def _name(self, variable: Var) -> str:
        if variable.is_nil:
            return "nil"
        if variable not in self._names:
            name = variable.name if is_name(variable.name) else "v"
            while name in self._names.values():
                name += "'"
            self._names[variable] = name
        return spelled(self._names[variable])

    def _is_spatial(self, node: Node) -> bool:
        if not isinstance(node, Term):
            return False
        if node not in self._spatial:
            is_atom = node.op in _SPATIAL or (node.op == "call" and node.sort is BOOL)
            self._spatial[node] = is_atom or any(map(self._is_spatial, node.args))
        return self._spatial[node]

    def _heap(self, node: Node) -> Phrase:
        """Where a heap is described, the notation takes a pure formula for the empty one."""
        if self._is_spatial(node):
            return self.phrase(node)
        if isinstance(node, Term) and node.op == "true":
            return "junk", ATOMIC
        return joined("&", [("junk", ATOMIC), self.phrase(node)])

    def phrase(self, node: Node) -> Phrase:
        if not self._is_spatial(node):
            return super().phrase(node)
        assert isinstance(node, Term)
        op, args = node.op, node.args
        if op in ("or", "sep", "wand"):
            return joined("\\/" if op == "or" else _SIGNS[op], [self._heap(arg) for arg in args])
        if op == "and":
            in_order = sorted(args, key=lambda arg: not self._is_spatial(arg))
            return self._infix("&", in_order)
        if op == "ite":
            return _conditional(self.phrase(args[0]), *map(self._heap, args[1:]))
        if op == "=":
            return self._infix("<=>", args)
        if op == "pto":
            cell, fields = args[1], ", ".join(map(self._item, args[1].args))
            content = f"{_symbol(cell)}{{{fields}}}" if cell.op == "construct" else self._item(cell)
            return f"{within(self.phrase(args[0]), ATOMIC)}->{content}", PRECEDENCE["->"]
        if op == "call":
            written = [*map(self._item, args), *map(self._name, self._lifted.get(node.value, ()))]
            return f"{spelled(node.value.name)}({', '.join(written)})", ATOMIC
        return super().phrase(node)
