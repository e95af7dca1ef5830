"""The same problem in disguise: new names, and operands and parameters in another order.

A solver that reads definitions and not their names gives the same answer on the copy.
"""

from itertools import groupby
from random import Random
from string import ascii_lowercase

from slcomp_bench.smtlib.sexpr import Expr, Script, head, substituted
from slcomp_bench.smtlib.signature import signature_of

_COMMUTATIVE = {"and", "or", "xor", "sep", "ssep", "sref", "=", "distinct", "+", "*"}
_COMMUTATIVE |= {"set.union", "set.inter", "bag.union_disjoint", "bag.union_max", "bagunion"}
_LEFT_ALONE = {"set-info", "set-logic", "set-option", "get-info", "get-option", "echo"}

Scope = dict[str, str]


def scramble(script: Script, random: Random) -> Script:
    scrambler = _Scrambler(script, random)
    result: Script = []
    for kind, run in groupby(script, _interchangeable):
        commands = [scrambler.command(command) for command in run]
        result += scrambler.shuffled(commands) if kind else commands
    return result


def _interchangeable(command: Expr) -> str:
    """Neighbouring commands of one such kind may change places."""
    match command:
        case ["assert", _]:
            return "assertion"
        case ["declare-const", _, str()] | ["declare-fun", _, [], str()]:
            return "constant"
    return ""


class _Scrambler:
    def __init__(self, script: Script, random: Random) -> None:
        self.random = random
        self.taken: set[str] = set()
        signature = signature_of(script)
        self.globals = {name: self.new_name(name) for name in signature.names()}
        self.constructors = signature.constructors
        for name in signature.constructors:
            self.globals.setdefault(f"is-{name}", f"is-{self.globals[name]}")
        self.orders = {
            name: self.shuffled(list(range(len(definition.params))))
            for name, definition in signature.definitions.items()
        }

    def shuffled(self, items: list[Expr]) -> list[Expr]:
        return self.random.sample(items, len(items))

    def new_name(self, old: str) -> str:
        prefix = "?" if old.startswith("?") else ""  # how readers of 2014 tell a bound variable
        while True:
            letters = "".join(self.random.choices(ascii_lowercase, k=3))
            name = f"{prefix}{letters}_{self.random.randrange(100)}"
            if name not in self.taken:
                self.taken.add(name)
                return name

    def in_new_order(self, name: str, items: list[Expr]) -> list[Expr]:
        order = self.orders[name]
        return [items[index] for index in order] if len(order) == len(items) else items

    def bind(self, pairs: list[Expr], scope: Scope) -> tuple[list[Expr], Scope]:
        """Rename a list of (variable, sort or value), and give the scope under it."""
        inner = scope | {name: self.new_name(name) for name, _ in pairs}
        return [[inner[name], self.term(value, scope)] for name, value in pairs], inner

    def definition(self, name: str, params: list[Expr], sort: Expr, body: Expr) -> list[Expr]:
        params, scope = self.bind(self.in_new_order(name, params), {})
        return [self.globals[name], params, self.rename(sort), self.term(body, scope)]

    def command(self, command: Expr) -> Expr:
        match command:
            case ["define-fun" | "define-fun-rec" as keyword, name, params, sort, body]:
                return [keyword, *self.definition(name, params, sort, body)]
            case ["define-funs-rec", headers, bodies]:
                group = self.shuffled(
                    [
                        self.definition(name, params, sort, body)
                        for (name, params, sort), body in zip(headers, bodies, strict=True)
                    ]
                )
                return [
                    "define-funs-rec",
                    [each[:3] for each in group],
                    [each[3] for each in group],
                ]
            case ["assert", formula]:
                return ["assert", self.term(formula, {})]
            case ["get-value" | "check-sat-assuming" as keyword, terms]:
                return [keyword, [self.term(term, {}) for term in terms]]
        return command if head(command) in _LEFT_ALONE else self.rename(command)

    def rename(self, expr: Expr) -> Expr:
        return substituted(expr, self.globals)

    def constructs(self, name: str, sort: Expr) -> bool:
        """Whether it is a constructor of this sort, as `nil` may be of a list."""
        datatype = sort if isinstance(sort, str) else head(sort)
        return name in self.constructors and self.constructors[name].sort == datatype

    def case(self, pattern: Expr, body: Expr, scope: Scope) -> Expr:
        names = [pattern] if isinstance(pattern, str) else pattern[1:]
        inner = scope | {it: self.new_name(it) for it in names if it not in self.constructors}
        return [self.term(pattern, inner), self.term(body, inner)]

    def term(self, term: Expr, scope: Scope) -> Expr:
        match term:
            case str():
                return scope.get(term) or self.globals.get(term, term)
            case ["exists" | "forall" | "let" as binder, pairs, body]:
                pairs, inner = self.bind(self.shuffled(pairs), scope)
                return [binder, pairs, self.term(body, inner)]
            case ["match", subject, cases]:
                cases = [self.case(pattern, body, scope) for pattern, body in cases]
                return ["match", self.term(subject, scope), cases]
            case ["as", "nil" | "emp" as name, sort, *more] if not self.constructs(name, sort):
                return ["as", name, *self.rename([sort, *more])]
            case ["_", str(name), *indices]:
                return ["_", name, *self.rename(indices)]
        operator, operands = head(term), [self.term(part, scope) for part in term[1:]]
        if operator in self.orders:
            operands = self.in_new_order(operator, operands)
        elif operator in _COMMUTATIVE:
            operands = self.shuffled(operands)
        return [self.term(term[0], {}), *operands]
