"""I. Chiscop, MSc thesis on robust synchromodal container transportation, 2018."""

from snd_lib.reproduce.chiscop import examples, intervals, sizes

ENTRIES = (*examples.ENTRIES, *sizes.ENTRIES, *intervals.ENTRIES)
