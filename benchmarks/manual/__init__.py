"""From the results of the benchmarks to the tables of the manual and the README."""
