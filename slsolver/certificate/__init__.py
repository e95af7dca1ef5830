"""Proofs and models as JSON, and their verification without search."""
