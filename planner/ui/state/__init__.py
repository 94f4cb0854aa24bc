"""Private: what one page knows and can do. Nothing here draws."""
