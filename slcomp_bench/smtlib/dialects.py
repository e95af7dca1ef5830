"""Conversions between the dialects that the peers read."""

from slcomp_bench.errors import Unsupported
from slcomp_bench.smtlib.downgrade import Downgrade
from slcomp_bench.smtlib.sexpr import Expr, Script, head, parts
from slcomp_bench.smtlib.signature import signature_of
from slcomp_bench.smtlib.upgrade import Upgrade

_CHECKS = ("check-sat", "check-sat-assuming")
_DROPPED = ("set-info", "set-option", "get-", "echo", *_CHECKS)


def is_2014(script: Script) -> bool:
    """That dialect declares fields, and no heap."""
    return any(
        head(command) == "declare-fun" and head(command[-1]) == "Field" for command in script
    )


def one_question(script: Script) -> Script:
    """What the last query asks, without labels, options, requests and earlier queries."""
    heads = [head(command) for command in script]
    end = heads.index("exit") if "exit" in heads else len(script)
    end = max([index + 1 for index in range(end) if heads[index] in _CHECKS], default=end)
    for name in heads[:end]:
        if name in ("push", "pop", "reset", "reset-assertions"):
            raise Unsupported(f"there is no conversion of a script with {name}")
    kept = [command for command in script[:end] if not head(command).startswith(_DROPPED)]
    if end and heads[end - 1] == "check-sat-assuming":
        kept += [["assert", formula] for formula in script[end - 1][1]]
    return [*kept, ["check-sat"]]


def to_2018(script: Script) -> Script:
    script = one_question(script)
    return Upgrade(script).script() if is_2014(script) else _as_in_the_competition(script)


def to_2014(script: Script) -> Script:
    return one_question(script) if is_2014(script) else Downgrade(to_2018(script)).script()


def _as_in_the_competition(script: Script) -> Script:
    """The peers know only one spelling of datatypes, of emp and of nil."""
    signature = signature_of(script)
    # A script may have an `emp` of its own. Every binder is a pair that starts with the name.
    is_own = "emp" in signature.names() or any(head(part) == "emp" for _, part in parts(script))
    empties = ("sep.emp",) if is_own else ("sep.emp", "emp")

    def respell(expr: Expr) -> Expr:
        match expr:
            case ["declare-datatype", sort, constructors]:
                return ["declare-datatypes", [[sort, "0"]], [constructors]]
            case ["_" | "as", "emp" | "sep.emp", location, cell]:
                return ["_", "emp", location, cell]
            case ["as", "sep.nil", sort] if "nil" not in signature.names():
                return ["as", "nil", sort]
            case ["as", *_]:
                return expr
            case str() if expr in empties and signature.heap:
                return ["_", "emp", *next(iter(signature.heap.items()))]
            case str():
                return expr
        return [respell(part) for part in expr]

    return [respell(command) for command in script]


def to_cvc5(script: Script) -> Script:
    def respell(expr: Expr) -> Expr:
        match expr:
            case ["_" | "as", "emp", *_] | "emp":
                return "sep.emp"
            case ["as", "nil", sort]:
                return ["as", "sep.nil", sort]
            case ["sep", only]:
                return respell(only)
            case str():
                return expr
        return [respell(part) for part in expr]

    commands = [respell(command) for command in to_2018(script) if head(command) != "set-logic"]
    quantified = ("exists", "forall", "define-fun-rec", "define-funs-rec")
    logic = "ALL" if any(head(part) in quantified for _, part in parts(commands)) else "QF_ALL"
    return [["set-logic", logic], *commands]


def with_label(script: Script, label: str | None) -> Script:
    """The script with `label` as its only `:status`."""
    commands = [command for command in script if command[:2] != ["set-info", ":status"]]
    start = 1 if commands and head(commands[0]) == "set-logic" else 0
    return [*commands[:start], ["set-info", ":status", label or "unknown"], *commands[start:]]
