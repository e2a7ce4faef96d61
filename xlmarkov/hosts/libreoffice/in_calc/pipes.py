"""Messages between Calc and the worker. Both sides use this file, so it needs only Python 3.8."""

from __future__ import annotations

import os
import pickle
import select
import time
from typing import IO, Any

# Waking a sleeping process takes longer than most formulas do, so each side first polls this long.
_POLL_SECONDS = 0.001 if os.name == "posix" and (os.cpu_count() or 1) > 1 else 0.0


def send(pipe: IO[bytes], message: Any) -> None:
    pipe.write(pickle.dumps(message, 4))
    pipe.flush()


def receive(pipe: IO[bytes]) -> Any:
    """Raises EOFError when the other side has ended."""
    deadline = time.perf_counter() + _POLL_SECONDS
    while time.perf_counter() < deadline and not select.select([pipe], [], [], 0)[0]:
        os.sched_yield()
    try:
        return pickle.load(pipe)
    except pickle.UnpicklingError:  # cut off
        raise EOFError from None
