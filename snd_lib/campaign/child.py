"""The process of one run. It reads a job from standard input and prints what it measured."""

import json
import os
import pickle
import sys
import threading
import traceback


def main() -> None:
    answer = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)  # a solver's banner must not mix with the answer
    code = 1
    try:
        job = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_exit_with_parent, daemon=True).start()
        measured = job.measure(job.case.parse(job.case.text), job.method, job.settings)
        json.dump(measured, answer, allow_nan=False)
        answer.flush()
        code = 0
    except Exception:
        traceback.print_exc()
    finally:
        sys.stderr.flush()
        os._exit(code)  # without waiting for a solver that is still winding down


def _exit_with_parent() -> None:
    """The parent holds the pipe open, and the system closes it however the parent ends."""
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    main()
