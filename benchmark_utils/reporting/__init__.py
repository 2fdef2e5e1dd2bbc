"""From result files to tables and figures. Solvers and datasets must not import this package."""
