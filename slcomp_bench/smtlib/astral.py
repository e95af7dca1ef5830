"""From Astral's dialect to that of 2018, for its problems on singly linked lists."""

from slcomp_bench.errors import Unsupported
from slcomp_bench.smtlib.sexpr import Expr, Script, head, parse, parts
from slcomp_bench.smtlib.signature import signature_of

_LOCATIONS = ("Loc", "LS_t")
_EMP = ["_", "emp", "Loc", "Loc"]
_REPLACED = ("set-logic", "set-option", "declare-sort", "declare-heap")
_OTHER_BUILTINS = ("dls", "nls", "nll", "c_dls", "c_nls", "DLS_t", "NLS_t")
_PRELUDE = """
(set-logic ALL)
(declare-sort Loc 0)
(declare-heap (Loc Loc))
(define-fun-rec ls ((from Loc) (to Loc)) Bool
  (or (and (= from to) (_ emp Loc Loc))
      (exists ((next Loc)) (and (distinct from to) (sep (pto from next) (ls next to))))))
"""


def with_definitions(script: Script, name: str) -> Script:
    """Its two sorts of list cell become one. A comparison of locations says `emp` as well."""
    sorts = signature_of(script).constants.values()
    is_lists = not any(part in _OTHER_BUILTINS for _, part in parts(script))
    if not is_lists or any(sort not in _LOCATIONS for sort in sorts):
        raise Unsupported(f"{name}: only Astral's problems on singly linked lists are rewritten")
    return [*parse(_PRELUDE), *(_respell(it) for it in script if head(it) not in _REPLACED)]


def _respell(expr: Expr) -> Expr:
    match expr:
        case "LS_t":
            return "Loc"
        case "emp" | "sep.emp" | ["_" | "as", "emp" | "sep.emp", *_]:
            return _EMP
        case "nil" | "sep.nil" | ["as", "nil" | "sep.nil", _]:
            return ["as", "nil", "Loc"]
        case str():
            return expr
        case ["=" | "distinct" as relation, *operands]:
            return ["and", [relation, *map(_respell, operands)], _EMP]
        case ["septraction", removed, whole]:
            return ["not", ["wand", _respell(removed), ["not", _respell(whole)]]]
    return [_respell(part) for part in expr]
