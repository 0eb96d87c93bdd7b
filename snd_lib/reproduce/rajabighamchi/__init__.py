"""F. Rajabighamchi, S. van Hoesel and C. Defryn, Bus service for cargo, 2023."""

from snd_lib.reproduce.rajabighamchi import figures, tables

ENTRIES = (*tables.ENTRIES, *figures.ENTRIES)
