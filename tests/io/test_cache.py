"""The disk cache of responses from external services."""

import pickle
import random
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from diskcache.core import MODE_PICKLE

from hazard.io import cache

MB = 2**20


def store_images(numbers):
    """Store a 0.25 MB entry for each number."""
    for number in numbers:
        cache.set_entries("images", {str(number): random.Random(number).randbytes(MB // 8).hex()})


def execute_sql(statement, *parameters):
    with closing(sqlite3.connect(cache.get_cache_path())) as database, database:
        database.execute(statement, parameters)


def test_disabled_cache_creates_no_file(monkeypatch):
    monkeypatch.setenv("HAZARD_CACHE_DAYS", "0")
    store_images([0])
    assert cache.get_entries("images", ["0"]) == {}
    assert not cache.get_cache_path().exists()


def test_size_limit_evicts_oldest_entries(monkeypatch):
    monkeypatch.setenv("HAZARD_CACHE_MB", "4")
    for count in range(1, 41):
        store_images([count - 1])
        assert cache.get_cache_path().stat().st_size <= 4 * MB
    keys = list(cache.get_entries("images", map(str, range(40))))
    # 15 entries fit, and diskcache evicts 10 at a time.
    assert 6 <= len(keys) <= 15
    assert keys == [str(number) for number in range(40 - len(keys), 40)]


def test_lower_limit_shrinks_file_and_oversized_entry_evicts_nothing(monkeypatch):
    store_images(range(20))
    monkeypatch.setenv("HAZARD_CACHE_MB", "1")
    store_images([20])
    cache.set_entries("images", {"huge": "x" * 2 * MB})
    assert cache.get_cache_path().stat().st_size <= MB
    assert list(cache.get_entries("images", ["20", "huge"])) == ["20"]


def test_lower_max_age_applies_to_existing_entries(monkeypatch):
    stored_s = time.time() - 10 * 86_400
    with monkeypatch.context() as past:
        past.setattr(time, "time", lambda: stored_s)
        cache.set_entries("speeds", {"site": "102 é"})
    assert cache.get_entries("speeds", ["site"]) == {"site": ("102 é", stored_s)}
    monkeypatch.setenv("HAZARD_CACHE_DAYS", "5")
    assert not cache.get_entries("speeds", ["site"])


def test_changed_digit_is_cache_miss():
    cache.set_entries("speeds", {"site": "102"})
    with closing(sqlite3.connect(cache.get_cache_path())) as database:
        [(value,)] = database.execute("SELECT value FROM Cache")
    execute_sql("UPDATE Cache SET value = ?", value.removesuffix(b"102") + b"103")
    assert not cache.get_entries("speeds", ["site"])


def test_pickled_value_is_never_loaded(monkeypatch):
    cache.set_entries("speeds", {"site": "102"})
    execute_sql("UPDATE Cache SET mode = ?, value = ?", MODE_PICKLE, pickle.dumps("55"))
    monkeypatch.setattr(pickle, "load", lambda file: pytest.fail("the value was unpickled"))
    assert not cache.get_entries("speeds", ["site"])


def test_corrupt_database_is_replaced():
    cache.set_entries("speeds", {"site": "102"})
    cache.get_cache_path().write_bytes(b"not a database" * 100)
    assert not cache.get_entries("speeds", ["site"])
    cache.set_entries("speeds", {"site": "103"})
    assert cache.get_entries("speeds", ["site"])["site"].text == "103"


def test_corrupt_settings_table_is_replaced():
    cache.set_entries("speeds", {"site": "102"})
    execute_sql("UPDATE Settings SET value = 'invalid' WHERE key = 'eviction_policy'")
    assert not cache.get_entries("speeds", ["site"])
    cache.set_entries("speeds", {"site": "103"})
    assert cache.get_entries("speeds", ["site"])["site"].text == "103"


def test_concurrent_writes_are_all_stored():
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda number: cache.set_entries("speeds", {str(number): "102"}), range(20)))
    assert cache.count_entries() == 20


def test_legacy_database_is_deleted():
    legacy_path = cache.get_cache_directory() / "answers-1.sqlite"
    legacy_path.touch()
    cache.set_entries("speeds", {"site": "102"})
    assert not legacy_path.exists()
