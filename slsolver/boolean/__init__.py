"""Separation logic with negation and the magic wand."""
