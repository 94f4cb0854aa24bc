"""The versioned JSON envelope that every saved file shares."""

import json
import re
from typing import Any

import msgspec

from planner.errors import InputError

FORMAT = 1
MAX_BYTES = 200_000_000

Document = dict[str, Any]
_MARK = re.compile(r'"kind"\s*:\s*"netgraft-')


def is_saved_file(content: bytes) -> bool:
    """Whether `content` claims to be a plan or a workspace, even a damaged or a newer one."""
    return _MARK.search(content.decode(json.detect_encoding(content), "ignore")) is not None


def as_document(value: object) -> Any:
    """Dataclasses as dictionaries. NumPy's scalars, which a script may pass, become Python's."""
    return msgspec.to_builtins(value, enc_hook=lambda scalar: scalar.item())


def encode(kind: str, body: Document) -> bytes:
    return _lay_out({"format": FORMAT, "kind": kind, **body}, b"\n") + b"\n"


def decode(content: bytes, name: str) -> Document:
    """The document in a saved file of a format that this release reads."""
    if len(content) > MAX_BYTES:
        raise InputError(f"{name} is over the limit of {MAX_BYTES // 10**6} MB for a saved file.")
    try:
        # Editors and PowerShell add a byte-order mark, or save as UTF-16.
        document = msgspec.json.decode(content.decode(json.detect_encoding(content)))
    except (ValueError, RecursionError) as error:
        if is_saved_file(content):
            cause = "it is not UTF-8 text" if isinstance(error, UnicodeError) else error
            raise damaged(name, cause) from error
        document = None
    version = document.get("format") if isinstance(document, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f"{name} is not a Netgraft plan or workspace file.")
    if version > FORMAT:
        raise InputError(
            f"{name} has format {version} and this Netgraft reads up to format {FORMAT}; "
            "install a newer release to open it."
        )
    return document


def damaged(name: str, cause: object) -> InputError:
    fault = str(cause).removeprefix("The plan is not valid: ").rstrip(".")
    return InputError(f"{name} is damaged: {fault}.")


def _lay_out(value: object, margin: bytes) -> bytes:
    """JSON with one site, link or route a line, for people and for `diff`."""
    if not _holds_records(value):
        return msgspec.json.format(msgspec.json.encode(value), indent=0)
    inner = margin + b" "
    if isinstance(value, dict):
        lines = (msgspec.json.encode(key) + b": " + _lay_out(value[key], inner) for key in value)
        return b"{" + inner + (b"," + inner).join(lines) + margin + b"}"
    assert isinstance(value, list | tuple)
    lines = (_lay_out(item, inner) for item in value)
    return b"[" + inner + (b"," + inner).join(lines) + margin + b"]"


def _holds_records(value: object) -> bool:
    if isinstance(value, dict):
        return any(isinstance(item, dict) or _holds_records(item) for item in value.values())
    return isinstance(value, list | tuple) and bool(value) and isinstance(value[0], dict)
