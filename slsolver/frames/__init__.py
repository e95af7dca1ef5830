"""Guesses at frames and missing parts. Nothing here is trusted: the kernel checks each reply."""
