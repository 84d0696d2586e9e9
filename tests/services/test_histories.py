"""However ComCat came to its state, syncs along the way end where one sync of that state does."""

import random

import pytest

from registry import Registry
from tests.services.stand_in import SEARCHES


def change(world, chance, fresh_id):
    """One thing that ComCat does. All events are within a minute, to tempt a wrong match."""
    ids = sorted(world.events)
    act = chance.choice(["new", "revise", "prefer", "merge", "part", "delete"]) if ids else "new"
    id_ = chance.choice(ids or [None])
    exposure = {chance.choice(["IT", "SM"]): {7: chance.randrange(1, 10_000)}}
    others = world.events[id_]["properties"]["ids"].strip(",").split(",") if id_ else []
    others = [other for other in others if other != id_]
    if act == "revise":
        world.pager(id_, exposure)
    elif act == "prefer":
        world.prefer(id_, fresh_id)
    elif act == "merge" and len(ids) > 1:
        world.merge(*chance.sample(ids, 2))
    elif act == "part" and others:
        parted = others.pop(chance.randrange(len(others)))
        world.revise(id_, ids=f",{','.join([id_, *others])},")
        world.quake(parted, exposure=exposure)
    elif act == "delete":
        world.delete(id_)
    else:
        world.quake(fresh_id, exposure=exposure, ids=[f"at{fresh_id}"])


def state(registry, world):
    """An event also keeps ids that ComCat has dropped, which are left out here."""
    current = "".join(event["properties"]["ids"] for event in world.events.values()).split(",")
    return sorted(
        (sorted({*event.ids} & {*current}), event.country, round(event.estimated_deaths, 9))
        for event in registry.catalog.list()
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_random_history(seed, world, sync, registry, new_database, initialised):
    chance = random.Random(seed)
    for step in range(48):
        change(world, chance, f"us{step}")
        if step % 8 == 7:
            assert not sync("comcat").sources[0].to_retry
    at_once = Registry.connect(new_database(initialised))
    at_once.sync("comcat", requests_per_minute=0)
    assert state(registry, world) == state(at_once, world)
    assert sync("comcat").sources[0].requests == SEARCHES
