"""A file appears whole or not at all."""

import os
import shutil
import sys
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from hbot.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write beside the file, and rename only when all is on disk."""
    target = Path(os.path.realpath(path))  # write through a link, as a plain write would
    partial = target.with_name(f".{target.name[:40]}.{uuid.uuid4().hex[:8]}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from None


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as stream:
        stream.write(content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8", "backslashreplace"))


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Find out now, and not after a long run, that a file cannot or must not be written."""
    try:
        if path.exists():
            if not path.is_file():
                raise InputError(f"The output {path} is not a plain file. Give a file's name.")
            if any(source.exists() and path.samefile(source) for source in inputs):
                raise InputError(f"The output {path} is also an input. Choose another name.")
            if sys.platform == "win32":  # there, a file that Excel has open cannot be replaced
                path.open("r+b").close()
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        # Not tempfile, which on Windows tries name after name in a folder that is not writable.
        probe = folder / f".{uuid.uuid4().hex}.part"
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise cannot_write(path, error) from None


def cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {path}: {error.strerror or error}. Close it in other programs, or choose a "
        "place that is writable and has room."
    )
