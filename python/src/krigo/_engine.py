"""The child process that does the work. Each Python process has one, started at its first call."""

import atexit
import contextlib
import io
import os
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Iterator
from typing import cast

import _krigo_program

from . import _wire
from ._voice import Voice, warn
from ._wire import Message

# How long the child may take to stop a call, or to exit, before it is killed.
GRACE_SECONDS = 5.0
TICK_SECONDS = 0.2

Replies = queue.SimpleQueue[Message | Exception]


class Engine:
    """`krigo serve`. It exits when its standard input ends, so it cannot outlive this process."""

    def __init__(self) -> None:
        self.keys: frozenset[str] = frozenset()
        self.unused_estimators: deque[int] = deque()  # the garbage collector adds to it, from any thread
        self._errors = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        # In a group of its own the child misses the terminal's Ctrl-C, which is to end one call only.
        self._process = subprocess.Popen(
            [_krigo_program.PATH, "serve"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            bufsize=0,
            env=_krigo_program.environment(),
            process_group=None if sys.platform == "win32" else 0,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._requests = cast(io.FileIO, self._process.stdin)
        self._replies = cast(io.FileIO, self._process.stdout)

    def call(self, request: Message, voice: Voice) -> Message:
        """Returns the result, or raises the error."""
        if not self.keys:
            self.keys = frozenset(self._exchange(Message({"call": "version"}), voice).head["keys"])
        voice.keys = self.keys
        voice.given = repr(request.head)
        while self.unused_estimators:
            self._exchange(Message({"call": "close", "estimator": self.unused_estimators.pop()}), voice)
        outcome = self._exchange(request, voice)
        if outcome.head["type"] == "error":
            raise voice.error(outcome.head)
        return outcome

    def _exchange(self, request: Message, voice: Voice) -> Message:
        parts = request.encode()
        replies: Replies = queue.SimpleQueue()
        sent = threading.Event()
        # Ctrl-C reaches only the main thread, so it never cuts a message in two.
        carrier = threading.Thread(target=self._carry, args=(parts, sent, replies), name="krigo", daemon=True)
        try:
            carrier.start()
            outcome = self._await_outcome(replies, voice)
        except BaseException:
            self._cancel(carrier, sent, replies)
            raise
        finally:
            voice.clear_progress()
        if isinstance(outcome, Exception):
            raise RuntimeError(
                f"the krigo process ended during this call ({self.stop()}); the next call starts another"
            ) from outcome
        return outcome

    def _carry(self, request: list[memoryview], sent: threading.Event, replies: Replies) -> None:
        try:
            _wire.write(self._requests, request)
            sent.set()
            while True:
                reply = _wire.read(self._replies)
                replies.put(reply)
                if _is_outcome(reply):
                    return
        except Exception as failure:
            replies.put(failure)
        finally:
            sent.set()

    @staticmethod
    def _await_outcome(replies: Replies, voice: Voice) -> Message | Exception:
        while True:
            try:
                reply = replies.get(timeout=TICK_SECONDS)
            except queue.Empty:
                voice.show_progress()
                continue
            if isinstance(reply, Exception) or _is_outcome(reply):
                return reply
            voice.hear(reply.head)

    def _cancel(self, carrier: threading.Thread, sent: threading.Event, replies: Replies) -> None:
        """Leaves the child ready for the next call. If that fails, or Ctrl-C comes again, the child is killed."""
        deadline = time.monotonic() + GRACE_SECONDS
        is_ready = False
        try:
            if sent.wait(GRACE_SECONDS):
                with contextlib.suppress(OSError):  # the carrier reports a child that has died
                    _wire.write(self._requests, Message({"call": "cancel"}).encode())
                carrier.join(max(0.0, deadline - time.monotonic()))
                unread = [replies.get() for _ in range(replies.qsize())]
                is_ready = not carrier.is_alive() and all(isinstance(reply, Message) for reply in unread)
                heads = [reply.head for reply in unread if isinstance(reply, Message)]
                self.unused_estimators.extend(head["estimator"] for head in heads if "estimator" in head)
        finally:
            if not is_ready:
                self._process.kill()
                self.stop()

    @property
    def is_stopped(self) -> bool:
        return self._errors.closed

    @property
    def has_died(self) -> bool:
        return not self.is_stopped and self._process.poll() is not None

    def stop(self) -> str:
        """Ends the child, and returns how it ended."""
        self._requests.close()
        try:
            status = self._process.wait(GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            status = self._process.wait()
        self._errors.seek(0)
        last_words = (self._errors.read(2000) or b"").decode(errors="replace").strip()
        self._close_files()
        ending = f"signal {-status}" if status < 0 else f"exit status {status}"
        return f"{ending}: {last_words}" if last_words else ending

    def disown(self) -> None:
        """Lets go of a child that belongs to the process that this one was forked from."""
        self._process.returncode = 0
        self._close_files()

    def _close_files(self) -> None:
        for file in (self._requests, self._replies, self._errors):
            file.close()


def _is_outcome(reply: Message) -> bool:
    return reply.head["type"] in ("result", "error")


_engine: Engine | None = None
_turn = threading.Lock()


@contextlib.contextmanager
def engine() -> Iterator[Engine]:
    """Lends this process's engine, to one thread at a time."""
    global _engine
    with _turn:
        if _engine is not None and _engine.has_died:
            warn(f"the krigo process has ended since the last call ({_engine.stop()}), so another is started")
        if _engine is None or _engine.is_stopped:
            _engine = Engine()
        yield _engine


@atexit.register
def _stop_at_exit() -> None:
    if _engine is not None and not _engine.is_stopped:
        _engine.stop()


def _forget_after_fork() -> None:
    global _engine, _turn
    if _engine is not None:
        _engine.disown()
    _engine, _turn = None, threading.Lock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_forget_after_fork)
