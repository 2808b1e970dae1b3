"""Files in an S3-compatible bucket, where an object also appears whole or not at all."""

import base64
import hashlib
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import IO, Any, BinaryIO, cast

import boto3
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from campaigns.storage.errors import BlobMissing, StoreUnavailable

_IN_MEMORY_BYTES = 16 * 2**20
_ATTEMPTS = 2


@dataclass(frozen=True)
class S3Store:
    """The keys are always given, so the client never goes looking for credentials."""

    bucket: str
    endpoint: str
    region: str
    access_key: str
    secret_key: str
    scratch: str
    wait_s: float

    def put(self, sha256: str, source: IO[bytes]) -> None:
        """Object Lock requires a checksum, and Content-MD5 is the one that every store knows."""
        md5 = hashlib.md5(usedforsecurity=False)
        while chunk := source.read(2**20):
            md5.update(chunk)
        source.seek(0)
        checksum = base64.b64encode(md5.digest()).decode()
        with _translated(sha256):
            self._client.put_object(
                Bucket=self.bucket, Key=_key(sha256), Body=source, ContentMD5=checksum
            )

    def open(self, sha256: str) -> BinaryIO:
        """A local copy, since archives and Parquet are read out of order."""
        copy = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES, dir=self.scratch)  # noqa: SIM115
        try:
            with _translated(sha256):
                body = self._client.get_object(Bucket=self.bucket, Key=_key(sha256))["Body"]
                copy.writelines(body.iter_chunks(2**20))
        except BaseException:
            copy.close()
            raise
        copy.seek(0)
        return cast(BinaryIO, copy)

    def remove(self, sha256: str) -> None:
        with _translated(sha256):
            self._client.delete_object(Bucket=self.bucket, Key=_key(sha256))

    @cached_property
    def _client(self) -> Any:
        session = boto3.Session(self.access_key, self.secret_key, region_name=self.region)
        config = Config(
            connect_timeout=self.wait_s / _ATTEMPTS,
            read_timeout=self.wait_s / _ATTEMPTS,
            retries={"mode": "standard", "total_max_attempts": _ATTEMPTS},
            defaults_mode="legacy",
            # Many compatible stores refuse the newer checksums.
            request_checksum_calculation="when_required",
            response_checksum_validation="when_required",
        )
        return session.client("s3", endpoint_url=self.endpoint or None, config=config)


def _key(sha256: str) -> str:
    return f"files/{sha256[:2]}/{sha256}"


@contextmanager
def _translated(sha256: str) -> Iterator[None]:
    try:
        yield
    except ClientError as error:
        code = error.response["Error"].get("Code")
        if code == "NoSuchKey":
            raise BlobMissing(sha256) from None
        raise StoreUnavailable(f"The file store refused the request: {code}.") from error
    except BotoCoreError as error:
        raise StoreUnavailable("The file store cannot be reached.") from error
