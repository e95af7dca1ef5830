"""Makes a failing problem smaller for as long as it goes on failing."""

from collections.abc import Callable, Iterator

from slcomp_bench.checking.slips import slips
from slcomp_bench.smtlib.sexpr import Script, head, parts, replace

_NAMING = ("declare-const", "declare-fun", "define-fun", "define-fun-rec")
_CONNECTIVES = ("and", "or", "sep", "wand", "=>", "xor")


def shrink(script: Script, fails: Callable[[Script], bool]) -> Script:
    while smaller := next(filter(fails, _smaller(script)), None):
        script = smaller
    return script


def _smaller(script: Script) -> Iterator[Script]:
    """Each is well formed and has fewer parts."""

    def is_unused(name: str, *within: object) -> bool:
        return not any(part == name for _, part in parts(list(within)))

    for index, command in enumerate(script):
        others = script[:index] + script[index + 1 :]
        match command:
            case ["assert", _]:
                yield others
            case [keyword, name, *_] if keyword in _NAMING and is_unused(name, others):
                yield others
            case ["define-funs-rec" as keyword, headers, bodies]:
                for k, (name, *_) in enumerate(headers):
                    rest = headers[:k] + headers[k + 1 :], bodies[:k] + bodies[k + 1 :]
                    if is_unused(name, others, rest[1]):
                        yield replace(script, (index,), [keyword, *rest]) if rest[0] else others
    for slip in slips(script):
        if head(slip.old) in ("and", "sep", "or"):
            yield from (replace(script, slip.place, fewer) for fewer in slip.choices)
    for place, part in parts(script):
        if head(part) in _CONNECTIVES:
            yield from (replace(script, place, operand) for operand in part[1:])
        if head(part) == "exists":
            used = [pair for pair in part[1] if not is_unused(pair[0], part[2])]
            if len(used) < len(part[1]):
                yield replace(script, place, ["exists", used, part[2]] if used else part[2])
