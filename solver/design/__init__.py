"""Choosing the links: decimation, reinforcement, baselines, refinement, candidates, bounds."""
