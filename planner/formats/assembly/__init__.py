"""Private: from tables to a network, with a note for all that is assumed, merged or skipped."""
