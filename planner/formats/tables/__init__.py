"""Private: the one table reader. Every format hands its records over as tables."""
