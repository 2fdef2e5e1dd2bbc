"""Finding and running a solver, by its name or its file; benchmark folders."""
