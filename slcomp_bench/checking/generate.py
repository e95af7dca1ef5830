from scripts.fuzzing.generate import generate as generate  # TEMPORARY
