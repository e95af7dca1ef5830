"""Conversions between the dialects that the peers read."""

from slcomp_bench.smtlib.downgrade import Downgrade
from slcomp_bench.smtlib.sexpr import Expr, Script, head, parts
from slcomp_bench.smtlib.upgrade import Upgrade


def is_2014(script: Script) -> bool:
    """That dialect declares fields, and no heap."""
    return any(
        head(command) == "declare-fun" and head(command[-1]) == "Field" for command in script
    )


def one_question(script: Script) -> Script:
    """Without labels, requests for models, and the competition's placeholder `check-sat`."""
    dropped = ("set-info", "check-sat", "get-model", "exit")
    return [command for command in script if head(command) not in dropped] + [["check-sat"]]


def to_2018(script: Script) -> Script:
    return Upgrade(script).script() if is_2014(script) else one_question(script)


def to_2014(script: Script) -> Script:
    return one_question(script) if is_2014(script) else Downgrade(script).script()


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
