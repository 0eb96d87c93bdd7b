"""Taking strings of nearby customers off their routes, and putting them back greedily.

The idea is that of Christiaens and Vanden Berghe (2020). Here capacity is soft, and a route may
change its vehicle.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.tolerances import NOISE
from snd_lib.routing.compiled import below, compiled
from snd_lib.routing.demand.loads import load
from snd_lib.routing.demand.problem import Arrays
from snd_lib.routing.demand.search.state import (
    NONE,
    State,
    driving,
    excess,
    refresh,
    retype,
    spare_slot,
)

LONGEST_STRING, MOST_STRINGS = 10, 3
BLINK = 0.02  # the chance of overlooking a better position
WHOLE_ROUTES, NEW_VEHICLE, SPLIT = 0.05, 0.1, 0.4  # chances, in each ruin


class Bench(NamedTuple):
    """Working space: the customers without a route, and the slots that have changed."""

    waiting: Indices
    keys: Floats
    touched: Indices
    sums: Floats


def new_bench(state: State) -> Bench:
    n, (slots, width) = len(state.route_of), state.sums.shape
    return Bench(np.arange(n), np.zeros(n), np.zeros(slots, dtype=np.int64), np.zeros(width))


@compiled
def ruin(data: Arrays, state: State, bench: Bench, rng: Generator) -> int:
    """Returns how many customers are waiting."""
    n, waiting = len(state.route_of), 0
    seed, strings, whole = below(rng, n), 1 + below(rng, MOST_STRINGS), rng.random() < WHOLE_ROUTES
    for rank in range(n):
        customer = data.near[seed, rank - 1] if rank else seed
        slot = state.route_of[customer]
        if slot == NONE or bench.touched[slot]:
            continue
        size, place = state.size[slot], 0
        while state.stops[slot, place] != customer:
            place += 1
        taken = size if whole else 1 + below(rng, min(size, LONGEST_STRING))
        spared = 1 + below(rng, size - taken) if 1 < taken < size and rng.random() < SPLIT else 0
        span = taken + spared
        earliest = max(0, place - span + 1)
        start = earliest + below(rng, min(place, size - span) - earliest + 1)
        gap, kept = start + 1 + below(rng, taken - 1), 0
        for position in range(size):
            stop = state.stops[slot, position]
            if start <= position < start + span and not gap <= position < gap + spared:
                bench.waiting[waiting], state.route_of[stop], waiting = stop, NONE, waiting + 1
                for column in range(len(bench.sums)):
                    state.sums[slot, column] -= data.terms[stop, column]
            else:
                state.stops[slot, kept], kept = stop, kept + 1
        state.size[slot], bench.touched[slot], strings = kept, 1, strings - 1
        if not kept and (whole or rng.random() < 0.5):
            retype(state, slot, NONE)
        refresh(data, state, slot)
        if not strings:
            break
    for _ in range(MOST_STRINGS if whole else 1):  # a vehicle that counts as paid for
        slot, type = spare_slot(state), below(rng, len(state.free))
        if slot != NONE and state.free[type] and rng.random() < (0.6 if whole else NEW_VEHICLE):
            retype(state, slot, type)
            bench.touched[slot] = 1
    return waiting


@compiled
def recreate(
    data: Arrays, state: State, bench: Bench, waiting: int, penalty: float, rng: Generator
) -> None:
    """Insert the waiting customers: at random, the largest first, or by distance from a depot."""
    order = rng.random()
    for n in range(waiting):
        customer = bench.waiting[n]
        if order < 0.4:
            bench.keys[n] = rng.random()
        elif order < 0.75:
            bench.keys[n] = data.terms[customer, 0]
        else:
            bench.keys[n] = data.ends[customer, 0] * (1 if order < 0.9 else -1)
    for left in range(waiting, 0, -1):
        top = 0
        for n in range(left):
            top = n if bench.keys[n] > bench.keys[top] else top
        customer = bench.waiting[top]
        bench.waiting[top], bench.keys[top] = bench.waiting[left - 1], bench.keys[left - 1]
        slot, place, type = _cheapest(data, state, bench, customer, penalty, rng)
        for n in range(state.size[slot], place, -1):
            state.stops[slot, n] = state.stops[slot, n - 1]
        state.stops[slot, place], bench.touched[slot] = customer, 1
        state.size[slot] += 1
        for column in range(len(bench.sums)):
            state.sums[slot, column] += data.terms[customer, column]
        retype(state, slot, type)
        refresh(data, state, slot)
    for slot in range(len(state.size)):
        if bench.touched[slot] and not state.size[slot]:
            retype(state, slot, NONE)
    for slot in range(len(state.size)):
        if bench.touched[slot] and state.size[slot] and len(state.free) > 1:
            _refit(data, state, bench, slot, penalty)


@compiled
def _cheapest(
    data: Arrays, state: State, bench: Bench, customer: int, penalty: float, rng: Generator
) -> tuple[int, int, int]:
    """The slot, the position and the vehicle type that add least."""
    least, best, spare_seen = math.inf, (0, 0, 0), False
    for slot in range(len(state.size)):
        own, size = state.type[slot], state.size[slot]
        if own == NONE and spare_seen:
            continue
        spare_seen |= own == NONE
        place, inner, first, last = 0, 0.0, customer, customer
        now = state.cost[slot] + penalty * state.excess[slot]
        if size:
            home, shortest = data.depot[own], math.inf
            before = home
            for n in range(size + 1):
                after = state.stops[slot, n] if n < size else home
                detour = data.distance[customer, before] + data.distance[customer, after]
                detour -= data.distance[before, after]
                if detour < shortest and (n == 0 or rng.random() > BLINK):
                    shortest, place = detour, n
                before = after
            if data.rate[own] * shortest >= least:
                continue
            first, last = state.stops[slot, 0], state.stops[slot, size - 1]
            if place == 0:
                shortest, first = data.distance[customer, first], customer
            elif place == size:
                shortest, last = data.distance[customer, last], customer
            inner = state.inner[slot] + shortest
        elif own != NONE:  # its fixed cost is spent
            way = data.rate[own] * data.distance[customer, data.depot[own]]
            now = 2 * (data.ends[customer, own] - way)
        for column in range(len(bench.sums)):
            bench.sums[column] = state.sums[slot, column] + data.terms[customer, column]
        carried = load(data.form, bench.sums)
        content = own != NONE and excess(data, own, bench.sums, carried) == 0
        for type in range(len(state.free)):
            if type == own or (state.free[type] and not content):
                added = driving(data, type, inner, first, last) - now
                added += penalty * excess(data, type, bench.sums, carried)
                if added < least:
                    least, best = added, (slot, place, type)
    return best


@compiled
def _refit(data: Arrays, state: State, bench: Bench, slot: int, penalty: float) -> None:
    """Take the best vehicle: a free one, or another route's in exchange."""
    own, carried = state.type[slot], load(data.form, state.sums[slot])
    noise = NOISE * (state.cost[slot] + penalty * state.excess[slot])
    most, chosen, partner = noise, own, NONE
    for type in range(len(state.free)):
        gain = state.cost[slot] + penalty * state.excess[slot]
        gain -= _price(data, state, slot, type, carried, penalty)
        if state.free[type]:
            if gain > most:
                most, chosen, partner = gain, type, NONE
        elif gain > noise:
            for other in range(len(state.size)):
                if state.type[other] == type:
                    theirs = load(data.form, state.sums[other])
                    both = gain + state.cost[other] + penalty * state.excess[other]
                    both -= _price(data, state, other, own, theirs, penalty)
                    if both > most:
                        most, chosen, partner = both, type, other
    if chosen != own:
        retype(state, slot, chosen)
        refresh(data, state, slot)
    if partner != NONE:
        retype(state, partner, own)
        refresh(data, state, partner)
        bench.touched[partner] = 1


@compiled
def _price(
    data: Arrays, state: State, slot: int, type: int, carried: float, penalty: float
) -> float:
    first, last = state.stops[slot, 0], state.stops[slot, state.size[slot] - 1]
    cost = driving(data, type, state.inner[slot], first, last)
    return cost + penalty * excess(data, type, state.sums[slot], carried)
