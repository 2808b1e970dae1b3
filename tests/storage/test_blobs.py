"""The file store, on disk and in a bucket of a mock S3 server on loopback."""

import errno
import io
import os
import secrets
import shutil
import tempfile
from base64 import b64decode
from pathlib import Path

import boto3
import pytest
from moto.server import ThreadedMotoServer

from campaigns.storage import blobs
from campaigns.storage.disk import DiskStore, replacing
from campaigns.storage.errors import BlobDamaged, BlobMissing, StoreFull, StoreUnavailable

# The SHA-256 of "abc", from FIPS 180-2, appendix B.1.
ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
KEYS = {"access_key": "made-up", "secret_key": "made-up-too", "region": "us-east-1"}


def start_s3():
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    return server, f"http://127.0.0.1:{server.get_host_and_port()[1]}"


@pytest.fixture(scope="module")
def endpoint():
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            patch.delenv(name)
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        patch.setenv("AWS_CONFIG_FILE", os.devnull)
        patch.setenv("AWS_SHARED_CREDENTIALS_FILE", os.devnull)
        patch.setenv("no_proxy", "127.0.0.1")
        server, address = start_s3()
        yield address
        server.stop()


@pytest.fixture(params=["disk", "bucket"])
def overwrite(request, settings):
    """Chooses the store, and gives a way to change the stored "abc" behind its back."""
    if request.param == "disk":
        return (settings.FILES_DIR / "ba" / ABC).write_bytes
    address, bucket = request.getfixturevalue("endpoint"), secrets.token_hex(8)
    session = boto3.Session(KEYS["access_key"], KEYS["secret_key"], region_name=KEYS["region"])
    client = session.client("s3", endpoint_url=address)
    client.create_bucket(Bucket=bucket)
    settings.S3 = KEYS | {"bucket": bucket, "endpoint": address}
    return lambda content: client.put_object(Bucket=bucket, Key=f"files/ba/{ABC}", Body=content)


class Pipe(io.BytesIO):
    def seekable(self):
        return False


def test_it_keeps_bytes_and_streams_under_their_hash(overwrite):
    half_read = io.BytesIO(b"abc")
    half_read.read(2)
    for content in (Pipe(b"abc"), half_read, b"abc"):
        assert blobs.store(content) == blobs.Blob(ABC, 3)
    with blobs.open_blob(ABC) as file:
        file.seek(1)
        assert file.read() == b"bc"
    assert blobs.read_blob(blobs.store(b"").sha256) == b""


def test_a_file_too_large_for_memory_comes_back_whole(overwrite):
    content = bytes(range(256)) * 70_000
    assert blobs.read_blob(blobs.store(content).sha256) == content


def test_a_missing_file_is_named(overwrite):
    with pytest.raises(BlobMissing, match=ABC):
        blobs.read_blob(ABC)


def test_a_damaged_file_is_refused_until_it_is_stored_again(overwrite):
    blobs.store(b"abc")
    overwrite(b"abd")
    with pytest.raises(BlobDamaged, match="copy of abc is damaged"):
        blobs.open_blob(ABC, "abc")
    blobs.store(b"abc")
    assert blobs.read_blob(ABC) == b"abc"


def test_a_put_carries_the_checksum_that_object_lock_requires(endpoint, settings):
    """The mock does not insist on it as Amazon does, so look at the request."""
    settings.S3 = KEYS | {"bucket": "locked", "endpoint": endpoint}
    client, sent = blobs._backend()._client, []
    client.create_bucket(Bucket="locked", ObjectLockEnabledForBucket=True)
    client.meta.events.register(
        "before-send.s3.PutObject", lambda request, **_: sent.append(request)
    )
    blobs.store(b"abc")
    # The MD5 of "abc", from RFC 1321, appendix A.5.
    assert b64decode(sent[0].headers["Content-MD5"]).hex() == "900150983cd24fb0d6963f7d28e17f72"
    assert blobs.read_blob(ABC) == b"abc"


def test_a_mistyped_bucket_is_an_outage_and_not_a_lost_file(endpoint, settings):
    settings.S3 = KEYS | {"bucket": "mistyped", "endpoint": endpoint}
    with pytest.raises(StoreUnavailable, match="NoSuchBucket"):
        blobs.read_blob(ABC)


def test_a_store_that_has_stopped_is_an_outage(endpoint, settings):
    stopped, address = start_s3()
    stopped.stop()
    stopped._server.server_close()
    settings.S3 = KEYS | {"bucket": "any", "endpoint": address}
    with pytest.raises(StoreUnavailable, match="cannot be reached"):
        blobs.store(b"abc")


def test_a_disk_that_fills_leaves_no_part_of_the_file(settings, monkeypatch):
    def fill(source, target, *_):
        target.write(source.read(1))
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(shutil, "copyfileobj", fill)
    with pytest.raises(StoreFull):
        blobs.store(b"abc")
    assert not [path for path in settings.FILES_DIR.rglob("*") if path.is_file()]


def test_only_old_drafts_are_cleared_away(settings):
    blobs.store(b"abc")
    folder = settings.FILES_DIR / "ba"
    for name in (".draft-old", ".draft-new"):
        (folder / name).touch()
    for name in (".draft-old", ABC):
        os.utime(folder / name, (0, 0))
    DiskStore(settings.FILES_DIR).remove_drafts()
    assert {path.name for path in folder.iterdir()} == {".draft-new", ABC}


@pytest.mark.skipif(os.name == "nt", reason="it sets POSIX permissions")
@pytest.mark.parametrize(("outer_mode", "inner_mode"), [(0o111, 0o777), (0o777, 0o333)])
def test_a_file_can_be_written_where_a_folder_cannot_be_listed(outer_mode, inner_mode):
    """Backups are written this way, often to a share that shows nobody the others' folders."""
    with tempfile.TemporaryDirectory() as outer:
        path, user = Path(outer, "backups", "new.zip"), os.geteuid()
        path.parent.mkdir()
        path.parent.chmod(inner_mode)
        Path(outer).chmod(outer_mode)
        os.seteuid(user or 65534)  # root may list any folder
        try:
            with replacing(path) as file:
                file.write(b"abc")
        finally:
            os.seteuid(user)
        assert path.read_bytes() == b"abc"


def test_a_removed_file_is_missing_and_may_be_removed_again(overwrite):
    blobs.store(b"abc")
    blobs.remove(ABC)
    blobs.remove(ABC)
    assert blobs.fault_of(ABC) == "missing"
