"""The parts of Auto. `l12bench.algorithms.auto.solver` puts them in order."""
