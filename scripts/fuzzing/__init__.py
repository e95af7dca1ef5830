"""Generated problems, solved on a pipe and checked by brute force."""
