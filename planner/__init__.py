"""Netgraft's Python API. Only the names in `__all__` are public; every submodule is private."""
