"""Proofs, models and failures for people: as text in the infix notation, and as pictures."""
