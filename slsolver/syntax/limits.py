"""How large an input may be."""

MAX_SIZE = 256 * 2**20  # bytes of a file; characters of one command, or of infix text, on a pipe
MAX_DEPTH = 50_000  # open parentheses
MAX_DIGITS = 4_000  # of a numeral: Python refuses to convert much longer ones
MAX_SORT_SIZE = 200  # names in one sort, once its abbreviations are written out
