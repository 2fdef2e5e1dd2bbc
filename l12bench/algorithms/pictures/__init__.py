"""What the solvers that use a layout share: the problem on pixels, denoisers, and noise."""
