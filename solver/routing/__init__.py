"""Routes on a given design: shortest paths, wavelength assignment, capacity."""
