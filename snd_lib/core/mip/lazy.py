"""Calling a separation routine from inside a solver, which cannot pass an exception on."""

from collections.abc import Callable
from dataclasses import replace

from snd_lib.core.arrays import Floats
from snd_lib.core.mip.backend import Answer, Separation
from snd_lib.core.mip.expression import Constraint
from snd_lib.core.run import Stopped


class Guard:
    """Once the routine has failed, nothing that the solver goes on to find is trusted."""

    def __init__(self, separate: Separation | None, live: Answer) -> None:
        self._separate, self._live = separate, live
        self.failure: BaseException | None = None

    def __call__(self, values: Floats, integral: bool) -> list[Constraint]:
        try:
            return self._separate(values, integral) if self._separate and not self.failure else []
        except BaseException as error:
            self.failure = error
            return []

    def vetted(self, answer: Callable[[], Answer]) -> Answer:
        if isinstance(self.failure, Stopped):
            return replace(self._live)
        if self.failure:
            raise self.failure
        return answer()
