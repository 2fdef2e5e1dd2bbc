"""One published algorithm a file. `l12bench.running.catalog` gives each its name."""
