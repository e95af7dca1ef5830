"""Measure slsolver's speed or robustness. Exits 1 if a target is missed, and 2 on an error."""

import sys
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Sequence

from scripts.measure import (
    ablations,
    batch,
    frame_time,
    growth,
    harmless,
    kept_frames,
    pipe,
    revision,
)
from slcomp_bench.errors import BenchError
from slcomp_bench.reporting.text import markdown

# Each module has `add_options`, and `measure`, which gives a `Report`. Its docstring is its help.
MEASURES = {
    "ablations": ablations,
    "batch": batch,
    "frame-time": frame_time,
    "growth": growth,
    "harmless": harmless,
    "kept-frames": kept_frames,
    "pipe": pipe,
    "revision": revision,
}


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(prog="python -m scripts.measure", description=__doc__)
    subparsers = parser.add_subparsers(required=True, dest="name", metavar="NAME")
    for name, module in MEASURES.items():
        text = module.__doc__ or ""
        subparser = subparsers.add_parser(
            name,
            help=text.partition("\n")[0],
            description=text,
            formatter_class=RawDescriptionHelpFormatter,
        )
        module.add_options(subparser)
    options = parser.parse_args(arguments)
    try:
        report = MEASURES[options.name].measure(options)
    except (BenchError, OSError) as error:
        print(f"measure {options.name}: {error}", file=sys.stderr)
        return 2
    print(markdown([report.table]))
    for miss in report.misses:
        print(f"missed: {miss}")
    return 1 if report.misses else 0


if __name__ == "__main__":
    sys.exit(main())
