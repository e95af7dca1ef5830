"""Problems as S-expressions: reading, printing and rewriting. Shares no code with the solver."""
