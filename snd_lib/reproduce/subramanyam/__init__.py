"""A. Subramanyam, PhD thesis on robust optimization for vehicle routing, 2018."""

from snd_lib.reproduce.subramanyam import (
    arrival_examples,
    costs,
    loads,
    menu_examples,
    menus,
    methods,
    order_books,
    policies,
    time_windows,
    tour_methods,
    tour_prices,
)

ENTRIES = (
    *loads.ENTRIES,
    *methods.ENTRIES,
    *costs.ENTRIES,
    *policies.EXAMPLE,
    *order_books.ENTRIES,
    *policies.ENTRIES,
    *arrival_examples.CHAPTER_4,
    *tour_methods.ENTRIES,
    *tour_prices.ENTRIES,
    *arrival_examples.CHAPTER_5,
    *time_windows.ENTRIES,
    *menu_examples.ENTRIES,
    *menus.ENTRIES,
)
