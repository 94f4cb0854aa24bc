"""Private: the pictures in a report, all drawn as SVG."""
