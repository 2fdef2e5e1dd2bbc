"""One published algorithm a file. `l12bench.catalog` gives each its name."""
