"""The `slsolver` command."""

from __future__ import annotations

import gc
import os
import signal
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn

_YOUNG_OBJECTS = 50_000  # between collections: an easy problem ends before the first
_YOUNG_COLLECTIONS = 40  # between older ones, which would walk a large model again and again


def main() -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # quiet and at once, even inside a back end
    gc.set_threshold(_YOUNG_OBJECTS, _YOUNG_COLLECTIONS)
    gc.freeze()
    sys.set_int_max_str_digits(0)  # a model's numbers can be longer than any numeral of the input
    try:
        status = _run()
    except MemoryError:  # there is no room even for the solver's own code
        os.write(1, b"unknown\n")
        status = 0
    os._exit(status)  # all output is flushed, and freeing every object would only take time


def _run() -> int:
    from slsolver.commands.flags import parse_arguments
    from slsolver.runtime.guard import address_space_limit, spare_address_space

    arguments = parse_arguments(sys.argv[1:])
    if address_space_limit() is not None:
        spare_address_space()
    if len(arguments.files) > 1:
        from slsolver.commands.batch import Batch

        return Batch(arguments).run()
    from slsolver.commands.invocation import Invocation, write_line

    file = arguments.files[0] if arguments.files else None
    return Invocation(arguments, file, write_line, tells_progress=os.isatty(2)).run()
