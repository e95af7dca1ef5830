"""Runs one command under a time limit and prints what it used.

    supervisor.py HARNESS-PID SECONDS COMMAND...

It is a process of its own for two reasons. A child's peak memory starts at its parent's, and this
parent is small. And it ends the command even if the harness is killed outright. The command's
output goes to the files `stdout` and `stderr` of the current folder.
"""

import os
import signal
import sys
import time

_TICK = 0.25  # seconds between looks at whether the harness is still there


def descendants(pid: int) -> list[int]:
    """Where /proc tells; it finds those that have left the process group."""
    found = []
    try:
        for thread in os.listdir(f"/proc/{pid}/task"):
            with open(f"/proc/{pid}/task/{thread}/children") as file:
                for child in map(int, file.read().split()):
                    found += [child, *descendants(child)]
    except OSError:
        pass
    return found


def end(leader: int) -> None:
    for pid in [*descendants(leader), -leader]:
        try:  # noqa: SIM105 (contextlib would add to every peak)
            os.kill(pid, signal.SIGKILL)
        except OSError:
            pass


def main() -> None:
    harness, seconds, command = int(sys.argv[1]), float(sys.argv[2]), sys.argv[3:]
    stops = (signal.SIGALRM, signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    signal.pthread_sigmask(signal.SIG_BLOCK, stops)  # until there is a child to end
    writing = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
    start = time.monotonic()
    child = os.posix_spawnp(
        command[0],
        command,
        os.environ,
        file_actions=[
            (os.POSIX_SPAWN_OPEN, 1, "stdout", writing, 0o600),
            (os.POSIX_SPAWN_OPEN, 2, "stderr", writing, 0o600),
        ],
        setpgroup=0,
        setsigmask=(),
        setsigdef=(signal.SIGPIPE, signal.SIGXFSZ),
    )
    received = []

    def stop(number: int, _: object) -> None:
        left = start + seconds - time.monotonic()
        if number == signal.SIGALRM and left > 0 and os.getppid() == harness:
            signal.setitimer(signal.ITIMER_REAL, min(left, _TICK))
        else:
            received.append(number)
            end(child)

    for number in stops:
        signal.signal(number, stop)
    signal.setitimer(signal.ITIMER_REAL, min(seconds, _TICK))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, stops)
    _, status, usage = os.wait4(child, 0)
    wall = time.monotonic() - start
    signal.pthread_sigmask(signal.SIG_BLOCK, stops)
    end(child)
    if received not in ([], [signal.SIGALRM]):
        sys.exit("interrupted")
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    cpu = usage.ru_utime + usage.ru_stime
    print(os.waitstatus_to_exitcode(status), len(received), wall, cpu, peak)


if __name__ == "__main__":
    main()
