"""The `slsolver` command."""

from __future__ import annotations

import os
import signal
import sys

from slsolver.commands.flags import parse_arguments
from slsolver.commands.invocation import Invocation
from slsolver.commands.outputs import CannotWrite, write_line
from slsolver.runtime.process import take_over
from slsolver.runtime.worker import Worker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn

    from slsolver.commands.arguments import Arguments


def main() -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # quiet and at once; the worker ends with us
    arguments = parse_arguments(sys.argv[1:])
    take_over()
    try:
        status = _run(arguments)
    except CannotWrite as failure:
        sys.exit(str(failure) or failure.status)
    os._exit(status)  # all output is flushed, and freeing every object would only take time


def _run(arguments: Arguments) -> int:
    if len(arguments.files) > 1:
        from slsolver.commands.batch import Batch

        return Batch(arguments).run()
    file, worker = arguments.files[0] if arguments.files else None, Worker(may_fork=True)
    status = Invocation(arguments, file, worker, write_line, tells_progress=os.isatty(2)).run()
    worker.close()  # so that its processor time counts as ours
    return status
