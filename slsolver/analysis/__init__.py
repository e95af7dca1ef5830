"""What the definitions say, worked out once for the proof search and the model search."""
