"""Reals, bit-vectors and strings: their values, and the literals by which SMT-LIB writes them."""

from __future__ import annotations

from slsolver.kernel.terms.symbols import MAX_BIT_WIDTH, REAL, STRING, Sort, bit_vector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fractions import Fraction

LAST_CHARACTER = 0x2FFFF
_ESCAPE = r"\\u([0-9a-fA-F]{4})|\\u\{([0-2]?[0-9a-fA-F]{1,4})\}"
_DECIMAL = r"(0|[1-9][0-9]{0,1999})\.([0-9]{1,2000})"


class Bits(int):
    """A bit-vector, as the unsigned number that it is modulo 2 to its width."""

    width: int

    def __new__(cls, number: int, width: int) -> Bits:
        bits = super().__new__(cls, number and number % (1 << width))
        bits.width = width
        return bits

    @property
    def signed(self) -> int:
        return self - (self >> (self.width - 1) << self.width)

    def __reduce__(self) -> tuple[object, ...]:
        return Bits, (int(self), self.width)


def real(numerator: int, denominator: int = 1) -> Fraction:
    from fractions import Fraction  # which takes long to load

    return Fraction(numerator, denominator)


def read_literal(text: str) -> tuple[Sort, Fraction | Bits | str] | None:
    """A string may have only printable ASCII, since solvers differ on what else means."""
    import re  # which takes long to load

    if decimal := re.fullmatch(_DECIMAL, text):
        return REAL, real(int(decimal[1] + decimal[2]), 10 ** len(decimal[2]))
    if re.fullmatch("#b[01]+|#x[0-9a-fA-F]+", text):
        digit_width = 1 if text[1] == "b" else 4
        bits = Bits(int(text[2:], 1 << digit_width), len(text[2:]) * digit_width)
        return (bit_vector(bits.width), bits) if bits.width <= MAX_BIT_WIDTH else None
    if re.fullmatch('("[ !#-~]*")+', text):
        characters = text[1:-1].replace('""', '"')
        return STRING, re.sub(_ESCAPE, lambda code: chr(int(code[1] or code[2], 16)), characters)
    return None


def literal_text(value: Fraction | Bits | str) -> str:
    if isinstance(value, Bits):
        is_hexadecimal = value.width % 4 == 0
        return f"#x{value:0{value.width // 4}x}" if is_hexadecimal else f"#b{value:0{value.width}b}"
    if isinstance(value, str):
        escaped = [c if " " <= c <= "~" and c != "\\" else f"\\u{{{ord(c):x}}}" for c in value]
        return '"' + "".join(escaped).replace('"', '""') + '"'
    size = f"{abs(value.numerator)}.0"
    size = size if value.denominator == 1 else f"(/ {size} {value.denominator}.0)"
    return f"(- {size})" if value < 0 else size
