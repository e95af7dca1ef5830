"""`set-option` and `get-option`."""

from __future__ import annotations

from slsolver.commands.replies import string
from slsolver.runtime.options import BACKENDS, PURE_MODES, Options
from slsolver.syntax.sexpr import Expr, Rejected, excerpt, is_numeral

# Options of the session alone. All but the first change nothing: models and proofs are always kept,
# the search is not random, and there are no diagnostics.
_DEFAULTS = {
    ":print-success": "false",
    ":produce-models": "true",
    ":produce-proofs": "true",
    ":incremental": "true",
    ":random-seed": "0",
    ":verbosity": "0",
    ":diagnostic-output-channel": '"stderr"',
}
_FIXED = {":regular-output-channel": '"stdout"', ":global-declarations": "false"}
_SWITCHES = {":certified": "certified", ":lemmas": "lemmas", ":mutual": "mutual"}
_CHOICES = {":backend": BACKENDS, ":pure": PURE_MODES}
_MILLISECONDS = (":timeout", ":tlimit-per")  # as Z3 and cvc5 call it
_STEPS = ":reproducible-resource-limit"


class Settings:
    def __init__(self, options: Options) -> None:
        self.options = options
        self._values = dict(_DEFAULTS)

    @property
    def print_success(self) -> bool:
        return self._values[":print-success"] == "true"

    def get(self, name: str) -> str | None:
        """The option's value as text, or None if there is no such option."""
        if name in _SWITCHES:
            return "true" if getattr(self.options, _SWITCHES[name]) else "false"
        if name in _MILLISECONDS:
            return str(round((self.options.timeout or 0) * 1000))
        if name == _STEPS:
            return str(self.options.steps or 0)
        if name in _CHOICES:
            return string(getattr(self.options, name[1:]))
        return self._values.get(name) or _FIXED.get(name)

    def set(self, name: str, command: Expr) -> bool:
        """Take the value from `(set-option name value)`. False if that is unsupported."""
        current = self.get(name)
        if current is None:
            return False
        text = _value_like(current, name, command)
        if name in _FIXED:
            return text == current
        if name in _SWITCHES:
            setattr(self.options, _SWITCHES[name], text == "true")
        elif name in _MILLISECONDS:
            self.options.timeout = int(text) / 1000 or None
        elif name == _STEPS:
            self.options.steps = int(text) or None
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
        raise Rejected(f"{name} takes {kind}", command, len(command) - 1)
    return str(item)


def _choice(name: str, chosen: str, command: Expr) -> str:
    if chosen not in _CHOICES[name]:
        cause = f"{name} is {' or '.join(_CHOICES[name])}, not {excerpt(chosen)}"
        raise Rejected(cause, command, 2)
    if name == ":backend":
        from slsolver.pure.backend import BackendMissing, require

        try:
            require(chosen)
        except BackendMissing as missing:
            raise Rejected(str(missing), command, 2) from None
    return chosen
