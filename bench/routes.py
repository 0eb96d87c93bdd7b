"""Robust routes: the 366 values of Tables 2.6 to 2.12, and PyVRP on the nominal instances.

Runs are kept in build/bench-routes, so that the benchmark resumes. Delete it to measure again.
"""

import json
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean

import numpy as np
from running import parse

from snd_lib.campaign.job import Job
from snd_lib.campaign.routing import demand_job
from snd_lib.campaign.runner import run_jobs
from snd_lib.campaign.store import Store
from snd_lib.campaign.table import BULKY, collect
from snd_lib.core.options import Options
from snd_lib.reproduce.findings import OURS
from snd_lib.reproduce.subramanyam import costs, fleets
from snd_lib.routing import demand
from snd_lib.viz.route_maps import positions

FOLDER = Path("build/bench-routes")
STORE = Store(FOLDER / "store")
OPTIONS = Options(time_limit=costs.SECONDS, solver="highs", threads=1)
VARIANTS = [variant for variant in fleets.TABLES if variant != "SDVRP"]
EVERY = 23  # the thesis's own methods run on every 23rd value
SCALE, LOAD_SCALE = 10_000, 100  # PyVRP takes whole numbers
PARTS = ("exact", "anneal", "published", "pyvrp")


def main() -> None:
    arguments = parse(__doc__, PARTS)
    for variant in VARIANTS:
        if needs := fleets.missing(variant):
            raise SystemExit(f"This needs {needs}")
    every = [
        job
        for variant in VARIANTS
        for job in costs.cost_jobs(variant, fleets.numbers(variant), costs.LIKE_FOR_LIKE, OPTIONS)
    ]
    small = [j for j in every if fleets.is_small(j.case.labels["variant"], j.case.labels["number"])]
    large = [job for job in every if job not in small]
    sample = {m: [demand_job(j.case, m, OPTIONS) for j in large[::EVERY]] for m in ("ils", "amp")}
    nominal = [job for job in large if job.case.labels["set"] == "nominal"]
    parts = {
        "exact": {"20 customers": small},
        "anneal": {"the others": large},
        "published": {"anneal": large[::EVERY], **sample},
        "pyvrp": {"ours, nominal": nominal},
    }
    for part in [arguments.only] if arguments.only else PARTS:
        for name, jobs in parts[part].items():
            run_jobs(jobs, STORE, workers=arguments.jobs)
            summarise(name, jobs)
        if part == "pyvrp":
            beside_pyvrp(nominal, arguments.jobs)
    runs = collect([*every, *sample["ils"], *sample["amp"]], STORE)
    runs.table.drop(columns=BULKY).to_csv(FOLDER / "runs.csv", index=False, float_format="%.10g")
    runs.machines.to_csv(FOLDER / "machines.csv", index=False)


def summarise(name: str, jobs: list[Job]) -> None:
    table = collect(jobs, STORE).table
    rows = [row for variant in VARIANTS for row in costs.cost_rows(variant, {OURS: table}, "")]
    gaps = costs.excess(rows, OURS)
    verdicts = Counter(v for row in rows if (v := row.findings[OURS].verdict) != "not run")
    print(
        f"{name}: {table['objective'].count()} plans of {len(jobs)}, {dict(verdicts)}. Above the "
        f"thesis by a mean of {fmean(gaps):+.3f}%, from {min(gaps):+.2f}% to {max(gaps):+.2f}%. "
        f"Mean {table['seconds'].mean():.1f} s, longest {table['seconds'].max():.1f} s.",
        flush=True,
    )


def beside_pyvrp(jobs: list[Job], workers: int) -> None:
    table = collect(jobs, STORE).table
    with ProcessPoolExecutor(workers) as pool:
        table["pyvrp"] = list(pool.map(pyvrp_cost, jobs))
    table["PyVRP above ours, %"] = 100 * (table["pyvrp"] / table["objective"] - 1)
    print(
        table.set_index("instance")[["objective", "pyvrp", "PyVRP above ours, %"]]
        .round(2)
        .to_string()
    )
    gaps = table["PyVRP above ours, %"]
    print(gaps.groupby(table["variant"]).mean().round(2).to_string())
    print(
        f"Mean {gaps.mean():+.2f}%. PyVRP is cheaper on {(gaps < -0.005).sum()}, dearer on "
        f"{(gaps > 0.005).sum()}, and has no plan on {gaps.isna().sum()}."
    )


def pyvrp_cost(job: Job) -> float:
    """Its plan is priced by our checker."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    if (kept := FOLDER / f"pyvrp-{job.key}.json").exists():
        return float(json.loads(kept.read_text(encoding="utf-8")))
    instance: demand.Deliveries = job.case.parse(job.case.text)
    customers, depots, model = instance.customers, instance.depots, pyvrp.Model()
    places = [model.add_location(*point) for point in positions(instance).values()]
    homes = {depot.id: model.add_depot(places[instance.index[depot.id]]) for depot in depots}
    for place, customer in zip(places, customers, strict=False):
        model.add_client(place, delivery=round(LOAD_SCALE * customer.demand))
    for vehicle in instance.vehicles:
        profile, home = model.add_profile(), homes[instance.home(vehicle)]
        for (i, j), distance in np.ndenumerate(SCALE * vehicle.distance_cost * instance.distances):
            model.add_edge(places[i], places[j], round(distance), profile=profile)
        model.add_vehicle_type(
            num_available=vehicle.count or len(customers),
            capacity=round(LOAD_SCALE * vehicle.capacity),
            start_depot=home,
            end_depot=home,
            fixed_cost=round(SCALE * vehicle.fixed_cost),
            profile=profile,
        )
    best = model.solve(MaxRuntime(costs.SECONDS), seed=0, display=False).best
    routes = [
        demand.Route(
            instance.vehicles[r.vehicle_type()].id,
            [customers[a.idx].id for a in r if a.is_client()],
        )
        for r in best.routes()
    ]
    verdict = demand.check(instance, demand.RoutePlan(routes))
    kept.write_text(
        json.dumps(cost := verdict.total if verdict else float("nan")), encoding="utf-8"
    )
    return cost


if __name__ == "__main__":
    main()
