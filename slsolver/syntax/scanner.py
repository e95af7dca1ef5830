"""Text to s-expressions, one command at a time, from pieces that may end anywhere."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from slsolver.syntax.errors import InputError
from slsolver.syntax.limits import MAX_DEPTH, MAX_SIZE
from slsolver.syntax.sexpr import COLUMN_BITS, Expr, atom_of, excerpt


def read_commands(pieces: Iterable[str], name: str) -> Iterator[Expr | InputError]:
    """Each command, as soon as its last parenthesis has arrived.

    A fault after which reading can go on is yielded; one after which it cannot is raised.
    """
    scanner = _Scanner(name)
    for piece in pieces:
        yield from scanner.feed(piece)
    yield from scanner.feed("\n")
    scanner.finish()


class _Scanner:
    def __init__(self, name: str) -> None:
        self.name = name
        self.line = 1
        self.column = 1  # of the next character to scan
        self.open: list[Expr] = []
        self.done: list[Expr | InputError] = []
        self.size = 0  # of the unfinished command
        self.held: list[str] = []  # an atom that the next piece may continue
        self.closer = ""  # what ends the comment, quoted symbol or string that we are in
        self.quoted: list[str] = []
        self.quoted_place = 0
        self.string_end = 0  # the place after the last string: a quote there is an escaped one
        self.stray_line = 0

    def feed(self, piece: str) -> Iterator[Expr | InputError]:
        self.size = self.size + len(piece) if self.open or self.held or self.quoted else len(piece)
        if self.size > MAX_SIZE:
            place = self.open[0].place if self.open else self._place()
            cause = f"a command is larger than the limit of {MAX_SIZE >> 20} MB"
            raise self._error(place, cause, is_unsupported=True)
        *lines, rest = piece.split("\n")
        for line in lines:
            self._scan(line + "\n")
            self.line += 1
            self.column = 1
            if self.done:
                yield from self._take()
        if rest:
            self._scan(rest)
            yield from self._take()

    def finish(self) -> None:
        if self.closer:
            kind = "quoted symbol" if self.closer == "|" else "string"
            raise self._error(self.quoted_place, f"this {kind} is never closed")
        if self.open:
            raise self._error(
                self.open[0].place, "unbalanced parenthesis: this '(' is never closed"
            )

    def _take(self) -> list[Expr | InputError]:
        done, self.done = self.done, []
        if done:
            self.size = 0
        return done

    def _scan(self, text: str) -> None:
        """One line, or a part of one."""
        while text:
            if self.closer:
                text = self._scan_quoted(text)
            elif ";" in text or "|" in text or '"' in text:
                start = min(at for at in map(text.find, ';|"') if at >= 0)
                self._scan_plain(text[:start], complete=True)
                self.closer = "\n" if text[start] == ";" else text[start]
                self.quoted_place = self._place()
                self.column += 1
                text = text[start + 1 :]
            else:
                self._scan_plain(text, complete=text[-1] in "\n() \t")
                return

    def _scan_quoted(self, text: str) -> str:
        inside, closer, rest = text.partition(self.closer)
        self.column += len(inside) + len(closer)
        if self.closer != "\n":
            self.quoted.append(inside)
        if closer:
            content = "".join(self.quoted)
            self.closer, self.quoted = "", []
            if closer == "|":
                self._add_atom(atom_of(content), self.quoted_place)
            elif closer == '"':
                if self.open and self.quoted_place == self.string_end:
                    self.open[-1][-1] = f'{self.open[-1][-1]}"{content}"'
                else:
                    self._add_atom(f'"{content}"', self.quoted_place)
                self.string_end = self._place()
        return rest

    def _scan_plain(self, text: str, complete: bool) -> None:
        """Text with no comment or quote. Unless `complete`, its last atom waits for the rest."""
        last = ""
        if not complete:
            cut = max(map(text.rfind, "() \t")) + 1
            if not cut:
                self.held.append(text)
                return
            text, last = text[:cut], text[cut:]
        if self.held:
            text = "".join(self.held) + text
        self.held = [last] if last else []
        start, at, stack = self._place(), 0, self.open
        for token in text.replace("(", " ( ").replace(")", " ) ").split():
            at = text.find(token, at)
            if token == "(":
                expr = Expr()
                expr.place = start + at
                expr.places = []
                if stack:
                    stack[-1].append(expr)
                    stack[-1].places.append(expr.place)
                    if len(stack) >= MAX_DEPTH:
                        cause = f"nesting is deeper than the limit of {MAX_DEPTH:,}"
                        raise self._error(expr.place, cause, is_unsupported=True)
                stack.append(expr)
            elif not stack:
                self._add_atom(token, start + at)
            elif token == ")":
                expr = stack.pop()
                if not stack:
                    self.done.append(expr)
                    self.stray_line = 0
            else:
                stack[-1].append(token)
                stack[-1].places.append(start + at)
            at += len(token)
        self.column += len(text)

    def _add_atom(self, atom: str, place: int) -> None:
        if self.open:
            self.open[-1].append(atom)
            self.open[-1].places.append(place)
        elif self.stray_line != self.line and atom != "\x1a":  # DOS ends a file with Ctrl-Z
            self.stray_line = self.line  # one message for a whole line of stray text
            if atom == ")":
                cause = "unbalanced parenthesis: this ')' closes nothing"
            else:
                cause = f"expected a command in parentheses, found {excerpt(atom)}"
            self.done.append(self._error(place, cause))

    def _place(self) -> int:
        return (self.line << COLUMN_BITS) + self.column

    def _error(self, place: int, cause: str, is_unsupported: bool = False) -> InputError:
        return InputError(self.name, *divmod(place, 1 << COLUMN_BITS), cause, is_unsupported)
