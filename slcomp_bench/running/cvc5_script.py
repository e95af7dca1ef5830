"""Runs an SMT-LIB file through cvc5's Python package, which comes with no program."""

import sys

import cvc5


def main(path: str) -> None:
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("incremental", "false")  # its separation logic needs that
    parser = cvc5.InputParser(solver)
    parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, path)
    try:
        while not (command := parser.nextCommand()).isNull():
            print(command.invoke(solver, parser.getSymbolManager()), end="", flush=True)
    except RuntimeError as error:
        sys.exit(f'(error "{error}")')


if __name__ == "__main__":
    main(sys.argv[1])
