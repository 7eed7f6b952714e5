"""Run a port, in any language, on one case. Whatever it does, only that case can fail."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from hbot.errors import HbotError, InputError
from hbot_verify.conformance import protocol
from hbot_verify.conformance.compare import Outcome, Strictness, compare
from hbot_verify.conformance.golden import GoldenCase

_MAX_OUTPUT_BYTES = 20_000_000  # hundreds of times the largest expected trace
_LOG_TAIL = 400


def run_port(
    command: Sequence[str], case: GoldenCase, strictness: Strictness, timeout: float
) -> Outcome:
    """The case's folder is in the variable HBOT_CASE, and replaces any {} in the command."""
    start = time.perf_counter()
    with tempfile.TemporaryDirectory(prefix="hbot-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "input.txt").write_text(case.input_text(), "ascii", newline="\n")
        fault = _execute([word.replace("{}", name) for word in command], folder, timeout)
        outcome = Outcome(case, "failed", fault) if fault else _read(case, folder, strictness)
    return replace(outcome, seconds=time.perf_counter() - start)


def _execute(command: list[str], folder: Path, timeout: float) -> str | None:
    """What went wrong, if anything did."""
    with tempfile.TemporaryFile() as log:
        try:
            process = subprocess.Popen(
                command,
                env=os.environ | {"HBOT_CASE": str(folder)},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        except OSError as error:
            raise InputError(
                f"Cannot start {command[0]!r}: {error.strerror}. Give the port's command after --."
            ) from None
        try:
            fault = (
                f"the port exited with status {code}" if (code := process.wait(timeout)) else None
            )
        except subprocess.TimeoutExpired:
            fault = f"the port did not finish within {timeout:g} s"
        finally:
            _stop_with_children(process)
        log.seek(max(0, log.seek(0, os.SEEK_END) - _LOG_TAIL))
        tail = " ".join(log.read(_LOG_TAIL).decode(errors="replace").split())
    return fault and fault + f". It printed: {tail}" * bool(tail)


def _stop_with_children(process: "subprocess.Popen[bytes]") -> None:
    if sys.platform == "win32":
        if process.poll() is None:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def _read(case: GoldenCase, folder: Path, strictness: Strictness) -> Outcome:
    path = folder / "output.txt"
    if not path.is_file():
        return Outcome(case, "failed", "the port wrote no output.txt in the folder $HBOT_CASE")
    if path.stat().st_size > _MAX_OUTPUT_BYTES:
        return Outcome(case, "failed", "output.txt is far too large for this case")
    try:
        word, blocks = protocol.parse_blocks(protocol.TRACE, path.read_text("utf-8", "replace"))
        if word == protocol.UNSUPPORTED:
            return Outcome(case, "skipped", "the port does not implement it")
        if "X" not in blocks:
            raise InputError("it has no block X")
        return compare(case, blocks["X"], blocks.get("U"), blocks.get("W"), strictness)
    except (HbotError, OSError) as error:
        return Outcome(case, "failed", f"output.txt: {error}")
