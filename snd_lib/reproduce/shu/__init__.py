"""S. Shu, Continuous-time service network design, PhD thesis, 2022."""

from snd_lib.reproduce.shu import benchmark, classes, examples, later, networks, regenerated

ENTRIES = (
    *examples.ENTRIES,
    *classes.ENTRIES,
    *benchmark.ENTRIES,
    *networks.ENTRIES,
    *regenerated.ENTRIES,
    *later.ENTRIES,
)
