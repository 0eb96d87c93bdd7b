"""A. Subramanyam, PhD thesis on robust optimization for vehicle routing, 2018."""

from snd_lib.reproduce.subramanyam import costs, loads, methods, order_books, policies

ENTRIES = (
    *loads.ENTRIES,
    *methods.ENTRIES,
    *costs.ENTRIES,
    *policies.EXAMPLE,
    *order_books.ENTRIES,
    *policies.ENTRIES,
)
