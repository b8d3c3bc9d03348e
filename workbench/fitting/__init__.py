"""One engine for every model with named constants: solve, intervals, validation, findings."""
