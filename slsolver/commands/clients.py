"""The flags and options that clients give to Z3 and cvc5.

Each takes effect, or only tunes that solver and is ignored, or would change what is asked and is
refused. Names are written here in lower case, without leading dashes, and with `-` for `_`.
"""

from __future__ import annotations

import os
from itertools import islice

from slsolver.commands.cvc5_flags import VALUED
from slsolver.runtime.options import Z3_UNITS_PER_STEP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterator

    from slsolver.commands.arguments import Arguments

# The attribute of `Arguments` that a limit sets, and how many of the limit's units make one of it.
_CVC5_LIMITS = {
    "tlimit": ("total_timeout", 1000),
    "tlimit-per": ("query_timeout", 1000),
    "rlimit": ("steps", 1),
    "rlimit-per": ("steps", 1),
    "reproducible-resource-limit": ("steps", 1),
}
_Z3_LIMITS = {"T": ("total_timeout", 1), "t": ("query_timeout", 1000), "memory": ("memory", 1)}
_Z3_PARAMETERS = {
    "timeout": ("query_timeout", 1000),
    "rlimit": ("steps", Z3_UNITS_PER_STEP),
    "memory-max-size": ("memory", 1),
}
_SWITCHES = {  # that set an option of the script
    "print-success": ":print-success",
    "smtlib2-compliant": ":print-success",
    "global-declarations": ":global-declarations",
    "produce-assertions": ":produce-assertions",
    "interactive-mode": ":produce-assertions",
    "dump-models": ":dump-models",
}
_STATISTICS = ("st", "stats")
_LANGUAGE = ("lang", "input-language", "L", "output-lang", "output-language")
_OUTPUT = ("out", "regular-output-channel")
_SMTLIB = ("auto", "smt", "smt2", "smt2.6", "smtlib", "smtlib2", "smtlib2.6")

_REFUSED = """dimacs wcnf opb lp dl log smt parse-only preprocess-only global-negate sygus
    solve-int-as-bv solve-real-as-int dump-proofs dump-unsat-cores dump-instantiations
    dump-difficulty""".split()  # noqa: SIM905
# Tuning flags that take no value.
_TUNING = """in smt2 nw v rs q quiet verbose i incremental interactive interactive-prompt m
    strict-parsing finite-model-find full-saturate-quant e-matching mbqi cegqi cbqi
    condense-function-values minimal-unsat-cores static-learning ite-simp on-repeat-ite-simp
    repeat-simp unconstrained-simp symmetry-breaker continued-execution relevant-triggers
    auto-config type-check well-sorted-check model proof unsat-core warning encoding unicode
    ctrl-c debug-ref-count memory-high-watermark memory-max-alloc-count""".split()  # noqa: SIM905
_TUNING_FAMILIES = tuple(
    """produce- check- model- stats- arith- arrays- bv- cbqi- cegqi- dt- enum-inst fmf- fp- fs-
    inst- macros-quant mbqi- miniscope- multi-trigger- nl- pre-skolem- prenex- proof- quant- sets-
    strings- uf-""".split()  # noqa: SIM905
)


def is_tuning(name: str) -> bool:
    """Z3's parameters of a module, such as `smt.mbqi`, all are."""
    if name in VALUED:  # a few of these have capitals
        return True
    name = name.lower().replace("_", "-")
    return "." in name or name in _TUNING or name in VALUED or name.startswith(_TUNING_FAMILIES)


def take_flags(words: list[str], arguments: Arguments, valued: Collection[str]) -> list[str]:
    """Put those solvers' flags into `arguments`, and return the other words.

    `valued` are our own flags that are followed by a value. Raises `ValueError`.
    """
    others: list[str] = []
    rest = iter(words)
    for word in rest:
        if word == "--":
            others += [word, *rest]
        elif word[:1] == "-" and word.strip("-") and any(f.startswith(word) for f in valued):
            others += [word, *islice(rest, 1)]
        elif word in ("-version", "-V"):
            others.append("--version")
        elif word.startswith("-file:"):
            others.append(word.removeprefix("-file:"))
        elif _take_z3(word, arguments) or _take_cvc5(word, rest, arguments):
            arguments.standard_replies = True
        else:
            others.append(word)
    return others


def _take_z3(word: str, arguments: Arguments) -> bool:
    """`-name:value` or `key=value`."""
    if word[:1] == "-":
        name, colon, value = word.lstrip("-").partition(":")
        if colon and name in _Z3_LIMITS:
            _set_limit(word, value, _Z3_LIMITS[name], arguments)
        elif name == "model" and not colon:
            arguments.script_options[":dump-models"] = "true"
        elif not colon or name not in ("v", "rs"):
            return False
        return True
    key, equals, value = word.partition("=")
    is_a_key = key.replace(".", "_").replace("-", "_").isidentifier()
    if not equals or not is_a_key or os.path.exists(word):
        return False
    key = key.lower().replace("_", "-")
    if key in _Z3_PARAMETERS:
        _set_limit(word, value, _Z3_PARAMETERS[key], arguments)
    elif key in _SWITCHES:
        arguments.script_options[_SWITCHES[key]] = _truth(word, value)
    return True


def _take_cvc5(word: str, rest: Iterator[str], arguments: Arguments) -> bool:
    """`--name`, `--no-name`, `--name=value` or `--name value`; and Z3's `-name`."""
    if word[:1] != "-":
        return False
    written, name, value = _name_and_value(word, rest)
    if name in _CVC5_LIMITS:
        _set_limit(written, value, _CVC5_LIMITS[name], arguments)
    elif name in _LANGUAGE:
        if value not in _SMTLIB:
            raise ValueError(f"{written} is refused: the language is SMT-LIB 2.6")
    elif name in _OUTPUT:
        if value not in ("stdout", "--"):
            raise ValueError(f"{written} is refused: replies go to standard output")
    elif name in _REFUSED:
        if value not in ("false", "0"):
            raise ValueError(f"{written} is refused: it would change what is read or answered")
    elif name in _SWITCHES:
        arguments.script_options[_SWITCHES[name]] = _truth(written, value or "true")
    elif name in _STATISTICS:
        arguments.statistics = value != "false"
    else:
        return "." not in name and is_tuning(name)
    return True


def _name_and_value(word: str, rest: Iterator[str]) -> tuple[str, str, str]:
    """The flag as it was written, its name, and its value, which may be the next word."""
    if word.startswith("-L") and word[2:]:
        return word, "L", word[2:]
    name, equals, value = word.lstrip("-").partition("=")
    if equals:
        return word, name, value
    if name in _CVC5_LIMITS or name in _LANGUAGE or name in VALUED:
        following = next(rest, None)
        if following is None:
            raise ValueError(f"{word}: expected a value")
        return f"{word} {following}", name, following
    return (word, name[3:], "false") if name.startswith("no-") else (word, name, "")


def _truth(word: str, value: str) -> str:
    if value.lower() not in ("true", "false"):
        raise ValueError(f"{word}: expected true or false")
    return value.lower()


def _set_limit(word: str, value: str, limit: tuple[str, int], arguments: Arguments) -> None:
    """0 is no limit."""
    if not (value.isascii() and value.isdigit() and len(value) <= 18):
        raise ValueError(f"{word}: expected a whole number below 10^18")
    name, units = limit
    amount = int(value) / units if name.endswith("timeout") else -(-int(value) // units)
    setattr(arguments, name, amount or None)
