"""S. Shu, Continuous-time service network design, PhD thesis, 2022."""

from snd_lib.reproduce.shu.holding import benchmark, classes, examples, networks, regenerated
from snd_lib.reproduce.shu.robust import methods, preliminaries, price

ENTRIES = tuple(
    entry
    for module in (
        examples,
        classes,
        benchmark,
        networks,
        regenerated,
        preliminaries,
        methods,
        price,
    )
    for entry in module.ENTRIES
)
