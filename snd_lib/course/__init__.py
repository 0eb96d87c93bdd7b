"""What the lessons use besides the library: exercise checks, hints and display helpers."""

from snd_lib.course.display import say, source
from snd_lib.course.exercises import check, hint, own_instance

__all__ = ["check", "hint", "own_instance", "say", "source"]
