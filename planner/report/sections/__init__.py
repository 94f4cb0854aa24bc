"""Private: what a report says. Each module builds sections from the blocks in `document`."""
