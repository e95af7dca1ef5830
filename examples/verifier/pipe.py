"""One slsolver process, kept open and spoken to in SMT-LIB.

A formula or a command is a word, or a tuple of them.
"""

import re
import subprocess
import sys


def text(tree):
    return tree if isinstance(tree, str) else f"({' '.join(map(text, tree))})"


class Solver:
    def __init__(self, timeout):
        self._process = subprocess.Popen(
            [sys.executable, "-m", "slsolver", "--timeout", str(timeout)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.ask("set-option", ":print-success", "true")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.communicate()  # the end of its input ends the solver

    def ask(self, *command):
        """Every command has a reply."""
        print(text(command), file=self._process.stdin, flush=True)
        return self.read()

    def read(self):
        stack = [[]]
        while len(stack) > 1 or not stack[0]:
            line = self._process.stdout.readline()
            if not line or line.startswith("(error"):
                raise RuntimeError(f"slsolver: {line.strip() or 'ended'}")
            for word in re.findall(r'[()]|"[^"]*"|\|[^|]*\||[^\s()]+', line):
                if word == "(":
                    stack.append([])
                elif word == ")":
                    closed = tuple(stack.pop())
                    stack[-1].append(closed)
                else:
                    stack[-1].append(word)
        return stack[0][0]
