"""A page's websocket."""

from contextlib import suppress

from bokeh.document import Document


def is_connected(document: Document) -> bool:
    session = getattr(document.session_context, "session", None)
    return session is not None and session.connection_count > 0


def send_without_delay(document: Document) -> None:
    """Turn off Nagle's algorithm, which can hold a frame's last small write back for 40 ms.

    Bokeh has no public way to its sockets, and the page works without this.
    """
    with suppress(AttributeError):
        for connection in document.session_context.session._subscribed_connections:  # type: ignore[union-attr]
            connection._socket.set_nodelay(True)
