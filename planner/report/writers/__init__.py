"""Private: one module for each kind of file, each turning a `Report` into bytes."""
