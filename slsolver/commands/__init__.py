"""The SMT-LIB command language, and the command line that speaks it."""
