import os

from campaigns.storage import cache


def test_it_builds_once():
    assert cache.cached("key", lambda: b"first") == b"first"
    assert cache.cached("key", lambda: b"second") == b"first"


def test_a_damaged_entry_is_built_again(settings):
    cache.remember("key", b"first")
    [path] = settings.CACHE_DIR.iterdir()
    path.write_bytes(path.read_bytes()[:-1])
    assert cache.cached("key", lambda: b"second") == b"second"


def test_a_cache_that_cannot_be_written_costs_only_time(settings):
    settings.CACHE_DIR.write_text("a file in the folder's place")
    assert cache.cached("key", lambda: b"first") == b"first"


def test_trimming_keeps_what_was_used_last(settings):
    for key in "abc":
        cache.remember(key, bytes(100))
    for path in settings.CACHE_DIR.iterdir():
        os.utime(path, (0, 0))
    cache.lookup("b")
    settings.CACHE_BYTES = 150
    cache.trim()
    assert [key for key in "abc" if cache.lookup(key)] == ["b"]


def test_writing_keeps_it_within_its_size_with_no_sweeper(settings):
    settings.CACHE_BYTES = 1000
    for number in range(30):
        cache.remember(str(number), bytes(96))
    cache.remember("too large", bytes(2000))
    assert [path.stat().st_size for path in settings.CACHE_DIR.iterdir()] == [100] * 10
