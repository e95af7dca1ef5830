"""Makes a failing problem smaller for as long as it goes on failing."""

from collections.abc import Callable, Iterator

from slcomp_bench.checking.slips import slips
from slcomp_bench.smtlib.sexpr import Expr, Script, head, parts, replace

_NAMING = ("declare-const", "declare-fun", "define-fun", "define-fun-rec")
_CONNECTIVES = ("and", "or", "sep", "wand", "=>", "xor")


def shrink(script: Script, fails: Callable[[Script], bool]) -> Script:
    has_heap = any(head(command) == "declare-heap" for command in script)
    candidates = _smaller if has_heap else _plainer
    while smaller := next(filter(fails, candidates(script)), None):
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


def _plainer(script: Script) -> Iterator[Script]:
    """For a script with no heap. Each is smaller, but most are ill sorted: a peer must tell."""
    for index in range(len(script) - 1):
        yield script[:index] + script[index + 1 :]
    for index, command in enumerate(script):
        if head(command) in ("assert", "define-const", "define-fun", "define-fun-rec"):
            for place, term in parts(command[-1], (index, len(command) - 1)):
                yield from (replace(script, place, smaller) for smaller in _stand_ins(term))


def _stand_ins(term: Expr) -> Iterator[Expr]:
    if isinstance(term, list):
        yield from ("true", "false", "0", "1")
        yield from (part for place, part in parts(term) if 0 < len(place) <= 3 and place[0])
        yield from (term[:k] + term[k + 1 :] for k in range(len(term)) if len(term) > 1)
