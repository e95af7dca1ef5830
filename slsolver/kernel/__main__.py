"""`python -m slsolver.kernel PROBLEM CERTIFICATE` exits with 0 only if the certificate is right."""

import sys
import threading
from pathlib import Path

from slsolver.kernel.certificate.fields import BadCertificate
from slsolver.kernel.pure.checker import Checker
from slsolver.kernel.reader import Unreadable, read_problem
from slsolver.kernel.verify import opened, verify

STACK = 255 * 2**20  # terms may nest deeply. This is what every platform allows.


def _text(file: str) -> str:
    """With its line ends as they are, since a quoted symbol may have one."""
    return Path(file).read_bytes().decode("utf-8-sig", "surrogateescape")


def check(problem_file: str, certificate_file: str) -> int:
    try:
        problem = read_problem(_text(problem_file))
        document = opened(_text(certificate_file))
        print("verified:", verify(problem, document, lambda locations: Checker("z3", locations)))
    except OSError as error:
        print(error, file=sys.stderr)
    except Unreadable as error:
        print(f"{problem_file}: {error}", file=sys.stderr)
    except BadCertificate as error:
        print(f"{certificate_file}: rejected: {error}", file=sys.stderr)
    except MemoryError:
        print(f"{certificate_file}: not checked: out of memory", file=sys.stderr)
    else:
        return 0
    return 1


def main() -> int:
    if len(sys.argv) != 3:
        print("usage: python -m slsolver.kernel PROBLEM CERTIFICATE", file=sys.stderr)
        return 2
    sys.setrecursionlimit(STACK // 1024)
    sys.set_int_max_str_digits(0)
    threading.stack_size(STACK)
    statuses = [1]
    thread = threading.Thread(target=lambda: statuses.append(check(*sys.argv[1:])), daemon=True)
    thread.start()
    thread.join()
    return statuses[-1]


if __name__ == "__main__":
    sys.exit(main())
