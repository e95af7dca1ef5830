from slsolver.cli import main

main()
