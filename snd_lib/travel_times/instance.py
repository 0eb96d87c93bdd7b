"""What an instance needs when its travel times are uncertain."""

from snd_lib.core.errors import IncompleteError
from snd_lib.network.instance import Instance, require_timed

GENERATE = "`snd generate robust` (with_uncertainty in Python) draws them as the thesis does"


def require_uncertainty(instance: Instance, strict: bool = False) -> None:
    """Strict robustness allows no lateness, so it needs no penalties."""
    require_timed(instance)
    arcs = {f"arc '{arc.origin}' -> '{arc.destination}'": arc for arc in instance.arcs}
    _require_all("arcs", "deviation", {name: arc.deviation for name, arc in arcs.items()})
    for name, arc in arcs.items():
        if (arc.deviation or 0) >= arc.travel_time:
            raise IncompleteError(
                f"In the arcs, {name} has a deviation of {arc.deviation}, so its travel time of "
                f"{arc.travel_time} could fall to nothing. Give a deviation below the travel time."
            )
    if not strict:
        penalties = {f"commodity '{k.id}'": k.late_penalty for k in instance.commodities}
        _require_all("commodities", "late_penalty", penalties)


def _require_all(table: str, column: str, values: dict[str, float | None]) -> None:
    missing = [name for name, value in values.items() if value is None]
    if len(missing) == len(values):
        raise IncompleteError(f"The {table} have no column '{column}'. Add it. {GENERATE}.")
    if missing:
        others = f" and {len(missing) - 1} more" * (len(missing) > 1)
        raise IncompleteError(
            f"In the {table}, {column} is missing for {missing[0]}{others}. Fill it in, with 0 if "
            "there is none."
        )
