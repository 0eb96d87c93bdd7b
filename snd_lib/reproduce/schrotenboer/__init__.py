"""A. H. Schrotenboer, PhD thesis on distributed logistics, 2020, Chapter 7."""

from snd_lib.reproduce.schrotenboer import examples, gains

ENTRIES = (*examples.ENTRIES, *gains.ENTRIES)
