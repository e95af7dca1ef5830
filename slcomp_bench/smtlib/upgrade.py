"""From the dialect of 2014 to that of 2018, as the organisers did it: an omitted field is nil."""

from slcomp_bench.errors import Unsupported
from slcomp_bench.smtlib.sexpr import Expr, Script, head, joined, parts, show
from slcomp_bench.smtlib.signature import signature_of


class Upgrade:
    def __init__(self, script: Script) -> None:
        self.signature = signature_of(script)
        self.fields: dict[str, dict[str, str]] = {}
        self.constants: dict[str, str] = {}
        for name, sort in self.signature.constants.items():
            match sort:
                case ["Field", owner, target]:
                    self.fields.setdefault(owner, {})[name] = target
                case _:
                    self.constants[name] = sort
        self.taken = set(self.signature.names())
        self.cells = {sort: self.new_name(f"Cell_{sort}") for sort in self.fields}
        self.makers = {sort: self.new_name(f"c_{sort}") for sort in self.fields}
        self.emp = ["_", "emp", *next(iter(self.cells.items()))]
        self.bound: dict[str, str] = {}

    def new_name(self, name: str) -> str:
        while name in self.taken:
            name += "_"
        self.taken.add(name)
        return name

    def script(self) -> Script:
        signature = self.signature
        records = [
            [[self.makers[sort], *map(list, fields.items())]]
            for sort, fields in self.fields.items()
        ]
        script: Script = [
            ["set-logic", "QF_SHID"],
            *(["declare-sort", sort, "0"] for sort in signature.sorts),
            ["declare-datatypes", [[cell, "0"] for cell in self.cells.values()], records],
            ["declare-heap", *map(list, self.cells.items())],
        ]
        definitions = signature.definitions
        if definitions:
            headers = [[name, self.binders(it.params), "Bool"] for name, it in definitions.items()]
            bodies = [self.case(it.body, dict(it.params)) for it in definitions.values()]
            script.append(["define-funs-rec", headers, bodies])
        script += [["declare-const", name, sort] for name, sort in self.constants.items()]
        script += [["assert", self.term(it, {})] for it in signature.assertions.values()]
        return [*script, ["check-sat"]]

    def binders(self, pairs: list[Expr]) -> list[Expr]:
        for name, _ in pairs:
            if name not in self.bound:
                self.bound[name] = self.new_name(name.replace("?", "v_"))
        return [[self.bound[name], sort] for name, sort in pairs]

    def case(self, term: Expr, scope: dict[str, str]) -> Expr:
        """Inside a definition, a case with no spatial atom means the empty heap."""
        match term:
            case ["tospace" | "tobool", inner]:
                return self.case(inner, scope)
            case ["or", *cases]:
                return joined("or", [self.case(case, scope) for case in cases])
            case ["exists", pairs, body]:
                return ["exists", self.binders(pairs), self.case(body, scope | dict(pairs))]
        spatial = ("pto", "emp", "junk", *self.signature.definitions)
        if any(part in spatial for _, part in parts(term)):
            return self.term(term, scope)
        return ["and", self.term(term, scope), self.emp]

    def term(self, term: Expr, scope: dict[str, str], sort: str | None = None) -> Expr:
        """`sort` is the one expected here, which nil needs."""
        definitions = self.signature.definitions
        match term:
            case "nil":
                return ["as", "nil", sort or next(iter(self.cells))]
            case "emp":
                return self.emp
            case "junk":
                return "true"
            case str():
                return self.bound[term] if term in scope else term
            case ["tospace" | "tobool", inner]:
                return self.term(inner, scope)
            case ["exists" | "forall" as binder, pairs, body]:
                return [binder, self.binders(pairs), self.term(body, scope | dict(pairs))]
            case ["pto", address, content]:
                return self.cell(address, content, scope)
            case ["and" | "or" | "ssep" as operator, *operands]:
                operands = [self.term(operand, scope) for operand in operands]
                return joined("sep" if operator == "ssep" else operator, operands)
            case [str(name), *args] if name in definitions:
                pairs = zip(args, definitions[name].params, strict=True)
                return [name, *(self.term(arg, scope, sort) for arg, (_, sort) in pairs)]
            case ["=" | "distinct" | "not" | "=>" as operator, *operands]:
                sorts = [scope.get(it) or self.constants.get(it) for it in map(show, operands)]
                sort = next(filter(None, sorts), None)
                return [operator, *(self.term(operand, scope, sort) for operand in operands)]
        raise Unsupported(f"no 2018 form for {show(term)[:60]}")

    def cell(self, address: Expr, content: Expr, scope: dict[str, str]) -> Expr:
        refs = content[1:] if head(content) == "sref" else [content]
        given = {name: value for _, name, value in refs}
        for sort, fields in self.fields.items():
            if given.keys() <= fields.keys():
                values = [self.term(given.get(it, "nil"), scope, fields[it]) for it in fields]
                return ["pto", self.term(address, scope, sort), [self.makers[sort], *values]]
        raise Unsupported(f"no sort has the fields of {show(content)}")
