"""What is measured, what counts as solved, and how solvers rank. It draws nothing."""
