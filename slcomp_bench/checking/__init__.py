"""Tests of a solver that need no label: mutants, generated problems and brute force."""
