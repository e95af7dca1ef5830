"""`set-option` and `get-option`."""

from __future__ import annotations

from slsolver.commands.replies import string
from slsolver.runtime.options import BACKENDS, PURE_MODES, STRATEGIES, Z3_UNITS_PER_STEP, Options
from slsolver.syntax.sexpr import Expr, Refusal, excerpt, is_numeral

_DEFAULTS = {
    ":print-success": "false",
    ":standard-replies": "false",
    ":global-declarations": "false",
    ":produce-assertions": "false",
    ":dump-models": "false",
    ":regular-output-channel": '"stdout"',
    # These change nothing: all that they ask for is kept anyway, and the search is not random.
    ":certified": "true",
    ":produce-assignments": "true",
    ":produce-models": "true",
    ":produce-proofs": "true",
    ":produce-unsat-assumptions": "true",
    ":produce-unsat-cores": "true",
    ":incremental": "true",
    ":random-seed": "0",
    ":verbosity": "0",
    ":diagnostic-output-channel": '"stderr"',
}
_SYNONYMS = {
    ":interactive-mode": ":produce-assertions",
    ":global-decls": ":global-declarations",
    ":tlimit-per": ":timeout",
    ":rlimit-per": ":reproducible-resource-limit",
}
_SWITCHES = (":lemmas", ":mutual")
_CHOICES = {":backend": BACKENDS, ":pure": PURE_MODES, ":strategy": STRATEGIES}
_UNITS_PER_STEP = {":reproducible-resource-limit": 1, ":rlimit": Z3_UNITS_PER_STEP}
_CHANNELS = {'"stdout"': 1, '"stderr"': 2}  # and no file: a script may come from anyone


class Settings:
    """The options of the solver, which are changed in place, and those of the dialogue."""

    def __init__(self, options: Options, given: dict[str, str]) -> None:
        self.options = options
        self._values = _DEFAULTS | given

    def is_on(self, name: str) -> bool:
        return self._values[name] == "true"

    @property
    def output_descriptor(self) -> int:
        return _CHANNELS[self._values[":regular-output-channel"]]

    def get(self, name: str) -> str | None:
        """The option's value as text, or None if there is no such option."""
        name = _SYNONYMS.get(name, name)
        if name in _SWITCHES:
            return "true" if getattr(self.options, name[1:]) else "false"
        if name == ":timeout":
            return str(round((self.options.timeout or 0) * 1000))
        if name in _UNITS_PER_STEP:
            return str((self.options.steps or 0) * _UNITS_PER_STEP[name])
        if name in _CHOICES:
            return string(getattr(self.options, name[1:]))
        return self._values.get(name)

    def set(self, name: str, command: Expr, has_assertions: bool) -> bool:
        """Take the value from `(set-option name value)`. False if that is unsupported."""
        current = self.get(name)
        if current is None:
            from slsolver.commands.clients import is_tuning

            return self.is_on(":standard-replies") and is_tuning(name[1:])
        text = _value_like(current, name, command)
        name = _SYNONYMS.get(name, name)
        if name == ":regular-output-channel" and text not in _CHANNELS:
            return False
        if name in (":global-declarations", ":produce-assertions") and has_assertions:
            if text != current:
                raise Refusal(f"{name} must be set before any assert or push", command, 1)
        elif name in _SWITCHES:
            setattr(self.options, name[1:], text == "true")
        elif name == ":timeout":
            self.options.timeout = int(text) / 1000 or None
        elif name in _UNITS_PER_STEP:
            self.options.steps = -(-int(text) // _UNITS_PER_STEP[name]) or None
        elif name in _CHOICES:
            setattr(self.options, name[1:], _choice(name, text[1:-1], command))
        else:
            self._values[name] = text
        return True


def _value_like(current: str, name: str, command: Expr) -> str:
    item = command[2] if len(command) == 3 else command
    if is_numeral(current):
        kind, fits = "a numeral below 10^18", is_numeral(item) and len(item) <= 18
    elif current[0] == '"':
        kind, fits = "a string", isinstance(item, str) and item[0] == '"'
    else:
        kind, fits = "true or false", item in ("true", "false")
    if not fits:
        raise Refusal(f"{name} takes {kind}", command, len(command) - 1)
    return str(item)


def _choice(name: str, chosen: str, command: Expr) -> str:
    if chosen not in _CHOICES[name]:
        cause = f"{name} is {' or '.join(_CHOICES[name])}, not {excerpt(chosen)}"
        raise Refusal(cause, command, 2)
    if name == ":backend":
        from slsolver.pure.backend import BackendMissing, require

        try:
            require(chosen)
        except BackendMissing as missing:
            raise Refusal(str(missing), command, 2) from None
    return chosen
