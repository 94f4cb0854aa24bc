"""Belief propagation, laid out to be read beside Xu and Saad (2023)."""
