"""The solver as an archive for StarExec, where the competition runs."""
