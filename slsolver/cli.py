"""The `slsolver` command."""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]  # `signal` imports enum, which is slow
import gc
import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn

_YOUNG_OBJECTS = 50_000  # between collections: an easy problem ends before the first


def main() -> NoReturn:
    _signal.signal(_signal.SIGINT, _signal.SIG_DFL)  # quiet and at once, even inside a back end
    gc.set_threshold(_YOUNG_OBJECTS)
    gc.freeze()
    sys.set_int_max_str_digits(0)  # a model's numbers can be longer than any numeral of the input
    from slsolver.commands.arguments import parse_arguments
    from slsolver.commands.invocation import Invocation

    try:
        status = Invocation(parse_arguments(sys.argv[1:])).run()
    except BrokenPipeError:
        status = 0  # nobody is listening any more
    except OSError as error:
        print(f"slsolver: cannot write the output: {error.strerror}", file=sys.stderr, flush=True)
        status = 1
    os._exit(status)  # all output is flushed, and freeing every object would only take time
