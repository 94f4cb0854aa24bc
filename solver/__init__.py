"""Private: the algorithms behind `planner`. Arrays in, arrays and events out."""

__all__: list[str] = []
