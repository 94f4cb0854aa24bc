"""Writing files so that a failure leaves what was there whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from planner.errors import InputError

PathLike = str | os.PathLike[str]


def write_atomically(path: PathLike, content: bytes) -> None:
    """Replace the file at `path` with `content` in one step, keeping its permissions."""
    with explained("write", path):
        if _is_stream(Path(path)):
            Path(path).write_bytes(content)
            return
        target = _target(path)
        with _draft_beside(target) as draft:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):
                shutil.copymode(target, draft)
            draft.replace(target)


def require_writable(path: PathLike) -> None:
    """Fail now, rather than after a long run, if `write_atomically` would refuse `path`."""
    with explained("write", path):
        if not _is_stream(Path(path)):
            with _draft_beside(_target(path)):
                pass


@contextmanager
def explained(action: str, path: PathLike) -> Iterator[None]:
    """Turn the system's refusal to `action` a file into one plain sentence."""
    try:
        yield
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"Cannot {action} {path}: {cause}.") from error


def _is_stream(path: Path) -> bool:
    """Pipes and devices, such as /dev/stdout, are written to and never replaced."""
    return path.is_fifo() or path.is_char_device()


def _target(path: PathLike) -> Path:
    # Resolved, so that a symbolic link stays one.
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise OSError("it is a folder")
    if not target.parent.is_dir():
        raise OSError("its folder does not exist")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    return target


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".netgraft-{secrets.token_hex(6)}.tmp")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)
