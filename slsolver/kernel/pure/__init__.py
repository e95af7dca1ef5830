"""Side conditions: who decides them, the axioms of the theories, and the way to pySMT."""
