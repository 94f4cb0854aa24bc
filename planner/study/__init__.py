"""Private: grids of scenarios, run in parallel, for a table and plots. See `docs/studies.md`."""
