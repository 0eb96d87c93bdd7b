"""The regenerated instances of Chapter 3."""

from collections.abc import Iterator, Sequence
from itertools import product

from snd_lib.campaign.continuous import instance_case
from snd_lib.campaign.job import Case
from snd_lib.files.datasets import data_folder
from snd_lib.files.read import read
from snd_lib.reproduce.entry import Setup
from snd_lib.routing.orders import OrderBook, random_order_book, with_budgets, with_days

NOMINAL = ("0", "0")
SETTINGS = (NOMINAL, *product(("0.5", "1"), ("0.2", "0.4", "0.6", "0.8", "1")))  # β and α
QUICK_SETTINGS = (NOMINAL, ("0.5", "0.2"), ("1", "0.2"), ("1", "1"))
STAND_INS, STAND_IN_CUSTOMERS = 4, 14
SCOPE = "As a trend, on regenerated instances."
REGENERATED = (
    "The thesis gives neither its day windows nor its fleets. Ours are our own, so no value can "
    "match. Beyond the quick scale, the .vrp files in the folder cvrplib of SND_DATA replace the "
    "random stand-ins."
)
FEW = "It rests on fewer and smaller instances, whose windows and fleets are our own."


def books(setup: Setup, most: int) -> list[OrderBook]:
    """With at most `most` customers."""
    files = sorted((data_folder() / "cvrplib").glob("*.vrp"))
    if setup.scale == "quick" or not files:
        seeds = range(setup.pick(STAND_INS, 20, 95))
        return [random_order_book(STAND_IN_CUSTOMERS, seed=seed) for seed in seeds]
    return [with_days(each) for each in map(read, files) if len(each.customers) <= most]


def cases(setup: Setup, settings: Sequence[tuple[str, str]] = ()) -> Iterator[Case]:
    settings = settings or (QUICK_SETTINGS if setup.scale == "quick" else SETTINGS)
    for book, (beta, alpha) in product(books(setup, setup.pick(50, 50, 200)), settings):
        sized = with_budgets(book, alpha=float(alpha), beta=float(beta))
        yield instance_case(
            f"{name_of(book)} {beta}/{alpha}", sized, labels(book, beta=beta, alpha=alpha)
        )


def name_of(book: OrderBook) -> str:
    return book.name.removesuffix(" (regenerated)")


def labels(book: OrderBook, **more: str) -> dict[str, str]:
    kind = "stand-in" if name_of(book) == book.name else "regenerated"
    return {"book": name_of(book), "pending": str(len(book.pending)), "kind": kind, **more}
