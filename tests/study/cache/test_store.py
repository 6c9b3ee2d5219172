"""What the store drops when it is full."""

from engine.study.cache.store import Store, StoredResult

MB = 10**6


def filled(room_bytes, sizes):
    store = Store(room_bytes)
    for key, size_bytes in sizes.items():
        store.put(key, StoredResult(key, size_bytes))
    return store


def test_new_ensembles_push_out_older_ones_and_leave_the_tables():
    sizes = {"table": 1000, **{f"ensemble {number}": 3 * MB for number in range(9)}}
    store = filled(10 * MB, sizes)
    assert [key for key in sizes if store.get(key)] == ["table", "ensemble 6", "ensemble 7", "ensemble 8"]


def test_many_tables_leave_room_for_an_ensemble_and_the_whole_stays_within_its_size():
    sizes = {"ensemble": 6 * MB, **{f"table {number}": MB // 10 for number in range(200)}}
    store = filled(10 * MB, sizes)
    kept = [key for key in sizes if store.get(key)]
    assert kept == ["ensemble", *list(sizes)[-40:]]
