"""One slsolver process, kept open and spoken to in SMT-LIB."""

import re
import subprocess
import sys


class Solver:
    def __init__(self):
        self._process = subprocess.Popen(
            [sys.executable, "-m", "slsolver", "--timeout", "30"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.ask("(set-option :print-success true)")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.communicate()  # the end of its input ends the solver

    def ask(self, command):
        """Every command has a reply: a word, or nested lists of words."""
        print(command, file=self._process.stdin, flush=True)
        return self.read()

    def read(self):
        stack = [[]]
        while len(stack) > 1 or not stack[0]:
            line = self._process.stdout.readline()
            if not line or line.startswith("(error"):
                raise RuntimeError(f"slsolver: {line.strip() or 'ended'}")
            for word in re.findall(r"[()]|[^\s()]+", line):
                if word == "(":
                    stack.append([])
                elif word == ")":
                    closed = stack.pop()
                    stack[-1].append(closed)
                else:
                    stack[-1].append(word)
        return stack[0][0]
