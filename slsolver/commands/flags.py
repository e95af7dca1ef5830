"""The flags of `slsolver`.

One table serves two readers. A plain command line is read here, because importing argparse takes
longer than solving most problems. Help, abbreviations and every mistake go to argparse.
"""

from __future__ import annotations

import os

from slsolver.commands.arguments import Arguments
from slsolver.commands.notations import is_problem_file
from slsolver.commands.outputs import is_open_as
from slsolver.runtime.options import BACKENDS, PURE_MODES, STRATEGIES
from slsolver.version import VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import ArgumentParser
    from collections.abc import Callable


def positive_number(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise ValueError(text)
    return float(text)


def positive_integer(text: str) -> int:
    if not 0 < int(text) < 2**63:
        raise ValueError(text)
    return int(text)


def one_of(choices: tuple[str, ...]) -> Callable[[str], str]:
    def choice(text: str) -> str:
        return choices[choices.index(text)]

    return choice


def file_name(text: str) -> str:
    if not text:
        raise ValueError(text)
    return text


for _reader in (positive_number, positive_integer, file_name):
    _reader.__name__ = _reader.__name__.replace("_", " ")  # argparse quotes it in its complaint


# The name of the value and its reader (None for a switch), and the help.
_FLAGS: dict[str, tuple[str, Callable[[str], object] | None, str]] = {
    "--entailment": ("TEXT", str, "check 'A |- B' in infix notation; FILE holds its definitions"),
    "--frame": ("", None, "for A |- B, print what is left of A once B is taken"),
    "--biabduct": ("", None, "for A |- B, print what A lacks, and what is then left"),
    "--dialect": ("astral", one_of(("astral",)), "read the files of that solver as it does"),
    "--jobs": ("N", positive_integer, "with several files, solve N at a time"),
    "--timeout": ("SECONDS", positive_number, "give up on a query after this long"),
    "--steps": (
        "N",
        positive_integer,
        "give up after N search steps; with one version of the back end, the answer is the same "
        "on any machine",
    ),
    "--memory": ("MB", positive_integer, "give up on a query that needs more memory (Linux)"),
    "--backend": ("|".join(BACKENDS), one_of(BACKENDS), "the solver for hard pure queries"),
    "--pure": (
        "|".join(PURE_MODES),
        one_of(PURE_MODES),
        "decide easy pure queries with built-in procedures, or send all to the back end",
    ),
    "--strategy": (
        "|".join(STRATEGIES),
        one_of(STRATEGIES),
        "search as usual, or only by the procedure of Ta, Le, Khoo and Chin, which never says sat",
    ),
    "--certified": ("", None, "has no effect: the kernel checks every answer"),
    "--no-lemmas": ("", None, "do not discover lemmas"),
    "--no-mutual": ("", None, "use only the hypotheses on the current path of a proof"),
    "--answer-all": ("", None, "also answer a file's placeholder query, before any assertion"),
    "--standard-replies": ("", None, "reply as clients of Z3 and cvc5 expect"),
    "--explain": ("", None, "print the proof, the counter-model, or the reason for giving up"),
    "--statistics": ("", None, "print what each query took, on standard error"),
    "--certificate": ("OUT", file_name, "write the proof or model as JSON, for slsolver-check"),
    "--dot": ("OUT", file_name, "write the proof or heap as a Graphviz picture"),
    "--convert": (
        "",
        None,
        "print the problem in the 2018 dialect of SMT-LIB, and do not solve it",
    ),
}
_SHORT = {"--entailment": "-e"}


def parse_arguments(words: list[str]) -> Arguments:
    arguments = _parse_plain(words, Arguments()) or _parse_any(words)
    if mistake := _mistake(arguments):
        _parser().error(mistake)
    return arguments


def _parse_plain(words: list[str], arguments: Arguments) -> Arguments | None:
    files = []
    rest = iter(words)
    for word in rest:
        if word in _FLAGS:
            read = _FLAGS[word][1]
            text = "" if read is None else next(rest, "-")
            if text.startswith("-"):
                return None
            try:
                setattr(arguments, word[2:].replace("-", "_"), True if read is None else read(text))
            except ValueError:
                return None
        elif word == "-" or (word[:1] not in ("", "-") and "=" not in word):
            files.append(word)
        else:
            return None
    arguments.files = files
    return arguments


def _parse_any(words: list[str]) -> Arguments:
    from slsolver.commands.clients import take_flags

    arguments = Arguments()
    valued = [*_SHORT.values(), *[flag for flag, (_, read, _) in _FLAGS.items() if read]]
    try:
        words = take_flags(words, arguments, valued)
    except ValueError as mistake:
        _parser().error(str(mistake))
    if _parse_plain(words, arguments):
        return arguments
    del arguments.files  # argparse wants to be the first to set it
    parse = _parser().parse_args if "--" in words else _parser().parse_intermixed_args
    return parse(words, arguments)


def _parser() -> ArgumentParser:
    from argparse import ArgumentParser

    parser = ArgumentParser(
        prog="slsolver",
        description="Decide a separation logic problem: print sat, unsat or unknown. "
        "An entailment is valid when the answer is unsat.",
        epilog="The usual flags of Z3 and cvc5 are accepted too, such as -in, -T:SECONDS, "
        "key=value, --incremental and --tlimit-per=MILLISECONDS.",
    )
    parser.add_argument(
        "files",
        nargs="*",
        type=file_name,
        metavar="FILE",
        help="SMT-LIB, or infix notation (.sb); with none or -, standard input; "
        "with several, a line for each",
    )
    for flag, (value, read, text) in _FLAGS.items():
        names = [_SHORT[flag], flag] if flag in _SHORT else [flag]
        if read is None:
            parser.add_argument(*names, action="store_true", help=text)
        else:
            parser.add_argument(*names, metavar=value, type=read, help=text)
    parser.add_argument("--version", action="version", version=f"slsolver {VERSION}")
    return parser


def _mistake(arguments: Arguments) -> str | None:
    if mistake := _clash(arguments) or _bad_output(arguments):
        return mistake
    if arguments.memory is not None and not os.path.exists("/proc/self/statm"):
        return "--memory needs Linux's /proc"
    if arguments.backend != BACKENDS[0]:
        from slsolver.pure.backend import BackendMissing, require

        try:
            require(arguments.backend)
        except BackendMissing as missing:
            return str(missing)
    return None


def _clash(arguments: Arguments) -> str | None:
    files, writes = arguments.files, bool(arguments.outputs)
    reports = (writes, arguments.explain, arguments.statistics, arguments.frame, arguments.biabduct)
    if arguments.convert and any(reports):
        return "--convert solves nothing, so there is nothing to explain, count, infer or write"
    if arguments.frame and arguments.biabduct:
        return "give --frame or --biabduct, which finds a frame too"
    if len(files) > 1 and (writes or arguments.convert or arguments.entailment is not None):
        return "-e, --convert, --certificate and --dot go with one FILE"
    if len(files) > 1 and "-" in files:
        return "standard input cannot be one of several files"
    if arguments.entailment is not None and "".join(files).lower().endswith(".smt2"):
        return "with -e, FILE holds definitions in infix notation, and not in SMT-LIB"
    return None


def _bad_output(arguments: Arguments) -> str | None:
    if not arguments.outputs:
        return None
    paths = [os.path.realpath(path) for path in (*arguments.outputs, *arguments.files)]
    if len(set(paths)) < len(paths):
        return "FILE, --certificate and --dot must be different files"
    for path in arguments.outputs:
        if not os.path.isdir(os.path.dirname(path) or "."):
            return f"cannot write {path}: its folder does not exist"
        if os.path.isdir(path):
            return f"cannot write {path}: it is a folder"
        if not is_open_as(path, 1, 2) and is_problem_file(path):
            return f"will not write {path}: it is a problem file. OUT comes right after its flag"
    return None
