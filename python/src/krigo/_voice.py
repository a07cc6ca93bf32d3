"""What krigo tells the caller: notices, warnings, progress and errors, in terms of the caller's arguments."""

import inspect
import re
import sys
import time
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

# A quick call shows no progress, and a log gets a line only now and then.
SILENT_SECONDS = 2.0
LOG_PAUSE_SECONDS = 30.0

# What the program says to users of its command line, and what that means here.
REWORDINGS = {
    r" \((or use|on the command line:) --set [^)]*\)": "",
    r", which (in a job )?is relative to the job file": "",
    r"--device (\w+)": r'compute={"device": "\1"}',
    r"--leave (\w+)": r'leave="\1"',
    r"\bkrigo (cv|fit|run)\b": r"krigo.\1",
    r"\bthis key\b": "this argument",
    r"\bset a key\b": "set an argument",
    r"^(\w+): unknown key\b": r"\1: unknown argument",
}
DOTTED_KEY = re.compile(r"""(?<![\w/\\."-])([a-z]+)\.(\w+)((?:\.\w+|\[\d+\])*)(?![\w/])""")


class KrigoWarning(UserWarning):
    """Something in the data, the arguments or the result may be wrong."""


def warn(message: str) -> None:
    """Blames the first line outside this package."""
    package = str(Path(__file__).parent)
    frame, level = inspect.currentframe(), 1
    while frame is not None and (
        frame.f_code.co_filename.startswith(package) or frame.f_globals.get("__name__") == "contextlib"
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, KrigoWarning, stacklevel=level)


class Voice:
    """Speaks for one call."""

    def __init__(self, *, quiet: bool, has_warned: bool = False) -> None:
        """`has_warned` is for a call that repeats one whose warnings were given."""
        self.keys: frozenset[str] = frozenset()  # those of a job, which the engine knows
        self.tables: dict[str, str] = {}  # by the name of a table, what precedes the number of a row in brackets
        self.names: dict[str, str] = {}  # by the name of a table, file or key, the argument that it stands for
        self.given = ""  # the request as text: a path or a column in it may look like a key
        self._quiet = quiet
        self._has_warned = has_warned
        self._started = time.monotonic()
        self._due = self._started + SILENT_SECONDS
        self._stage = "working"
        self._shown = ""

    def hear(self, reply: Mapping[str, Any]) -> None:
        if reply["type"] == "progress":
            self._stage = f"{reply['stage']}, {reply['share']:.0%} done"
            self.show_progress()
        elif reply["type"] == "warning" and not self._has_warned:
            self.clear_progress()
            warn(self.reworded(reply["message"]))
        elif reply["type"] == "notice" and not self._quiet:
            self.clear_progress()
            print("krigo:", self.reworded(reply["message"]), file=sys.stderr)

    def error(self, reply: Mapping[str, Any]) -> Exception:
        message = self.reworded(reply["message"], reply.get("key", ""))
        return ValueError(message) if reply.get("input") else RuntimeError(message)

    def summary(self, summary: Mapping[str, Any]) -> dict[str, Any]:
        told = {kind: [self.reworded(message) for message in summary[kind]] for kind in ("notices", "warnings")}
        return {**summary, **told}

    def reworded(self, message: str, key: str = "") -> str:
        """`key` is the one that the message starts with, which may be misspelt."""

        def argument(match: re.Match[str]) -> str:
            known = f"{match[1]}.{match[2]}" in self.keys or (match.start() == 0 and key != "")
            return self._argument(*match.groups()) if known and match[0] not in self.given else match[0]

        message = DOTTED_KEY.sub(argument, message)
        for table, indexer in self.tables.items():
            pieces = re.split(rf"{re.escape(table)}: row (\d+)", message)
            pieces[1::2] = [f"{indexer}[{int(row) - 1}]" for row in pieces[1::2]]
            message = "".join(pieces)
        for name, given in self.names.items():
            message = message.replace(name, given)
        for pattern, replacement in REWORDINGS.items():
            message = re.sub(pattern, replacement, message)
        return message

    @staticmethod
    def _argument(table: str, key: str, rest: str) -> str:
        """Turns model.space[2].range into model["space"][1]["range"], and data.value into value."""
        text = key if table == "data" else f'{table}["{key}"]'
        for name, number in re.findall(r"\.(\w+)|\[(\d+)\]", rest):
            text += f'["{name}"]' if name else f"[{int(number) - 1}]"
        return text

    def show_progress(self) -> None:
        now = time.monotonic()
        if self._quiet or now < self._due or sys.stderr is None:
            return
        line = f"krigo: {self._stage}, {now - self._started:.0f} s"
        if sys.stderr.isatty() or "ipykernel" in sys.modules:
            print("\r" + line.ljust(len(self._shown)), end="", file=sys.stderr, flush=True)
            self._shown = line
        else:
            print(line, file=sys.stderr, flush=True)
            self._due = now + LOG_PAUSE_SECONDS

    def clear_progress(self) -> None:
        if self._shown:
            print("\r" + " " * len(self._shown), end="\r", file=sys.stderr, flush=True)
            self._shown = ""
