"""Errors whose message is one plain sentence, fit to show to the user as it is."""


class NetgraftError(Exception):
    """Something the user can put right."""


class InputError(NetgraftError, ValueError):
    """A file or a setting is wrong."""


class UnreachableError(NetgraftError):
    """K links cannot be removed or added; `largest_k` is the most that was found."""

    def __init__(self, message: str, largest_k: int) -> None:
        super().__init__(message, largest_k)
        self.largest_k = largest_k

    def __str__(self) -> str:
        return str(self.args[0])
