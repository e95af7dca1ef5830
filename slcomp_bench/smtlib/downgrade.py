"""From the dialect of 2018 to that of 2014, which has only records of locations."""

from slcomp_bench.errors import Unsupported
from slcomp_bench.smtlib.sexpr import Expr, Script, head, joined, show
from slcomp_bench.smtlib.signature import signature_of

_PURE = ("=", "distinct")


class Downgrade:
    def __init__(self, script: Script) -> None:
        self.signature = signature_of(script)

    def script(self) -> Script:
        signature = self.signature
        script: Script = [["set-logic", "QF_S"]]
        script += [["declare-sort", sort, "0"] for sort in signature.heap]
        for sort, cell in signature.heap.items():
            records = [it.fields for it in signature.constructors.values() if it.sort == cell]
            if len(records) != 1:
                raise Unsupported("in the dialect of 2014, a cell is a record of one kind")
            for name, target in records[0]:
                script.append(["declare-fun", name, [], ["Field", sort, self.sort(target)]])
        for name, it in signature.definitions.items():
            body = self.formula(it.body, dict(it.params), in_definition=True)
            script.append(["define-fun", name, self.binders(it.params), "Space", ["tospace", body]])
        script += [["declare-fun", it, [], self.sort(of)] for it, of in signature.constants.items()]
        script += [["assert", self.formula(it, {}, False)] for it in signature.assertions.values()]
        return [*script, ["check-sat"]]

    def sort(self, sort: Expr) -> Expr:
        if show(sort) not in self.signature.heap:
            raise Unsupported(f"the dialect of 2014 has no values of sort {show(sort)}")
        return sort

    def binders(self, pairs: list[Expr]) -> list[Expr]:
        return [[f"?{name}", self.sort(sort)] for name, sort in pairs]

    def formula(self, term: Expr, scope: dict[str, str], in_definition: bool) -> Expr:
        match term:
            case ["exists", pairs, body]:
                body = self.formula(body, scope | dict(pairs), in_definition)
                return ["exists", self.binders(pairs), body]
            case ["or" | "not" as operator, *operands]:
                return [operator, *(self.formula(it, scope, in_definition) for it in operands)]
        conjuncts = term[1:] if head(term) == "and" else [term]
        pure = [self.atom(it, scope) for it in conjuncts if head(it) in _PURE]
        spatial = [self.space(it, scope) for it in conjuncts if head(it) not in _PURE]
        if len(spatial) != 1:
            raise Unsupported("in the dialect of 2014, a case has one spatial part")
        goes_without_saying = in_definition and pure and spatial == ["emp"]
        return joined("and", pure if goes_without_saying else [*pure, ["tobool", *spatial]])

    def space(self, term: Expr, scope: dict[str, str]) -> Expr:
        match term:
            case ["_" | "as", "emp", *_] | "emp":
                return "emp"
            case ["sep", *operands]:
                return joined("ssep", [self.space(operand, scope) for operand in operands])
            case ["pto", address, [str(name), *values]] if name in self.signature.constructors:
                pairs = zip(self.signature.constructors[name].fields, values, strict=True)
                refs = [["ref", field, self.location(value, scope)] for (field, _), value in pairs]
                return ["pto", self.location(address, scope), joined("sref", refs)]
            case [str(name), *_] if name in self.signature.definitions:
                return self.atom(term, scope)
        raise Unsupported(f"no 2014 form for {show(term)[:60]}")

    def atom(self, term: Expr, scope: dict[str, str]) -> Expr:
        return [term[0], *(self.location(arg, scope) for arg in term[1:])]

    def location(self, term: Expr, scope: dict[str, str]) -> str:
        match term:
            case ["as", "nil", _]:
                return "nil"
            case str() if term in scope:
                return f"?{term}"
            case str() if term in self.signature.constants:
                return term
        raise Unsupported(f"no 2014 form for {show(term)[:60]}")
