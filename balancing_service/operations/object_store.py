"""Files in an S3-compatible store, which may be slow, frozen or away."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from boto3.exceptions import Boto3Error  # type: ignore[import-untyped]
from boto3.s3.transfer import TransferConfig  # type: ignore[import-untyped]
from botocore.config import Config  # type: ignore[import-untyped]
from botocore.exceptions import BotoCoreError, ClientError  # type: ignore[import-untyped]
from django.conf import settings
from storages.backends.s3 import S3Storage  # type: ignore[import-untyped]

from ..outages import Outage


class StoreOutage(Outage):
    detail = "The file store is not available. Send the request again later."


@contextmanager
def _reaching_the_store() -> Iterator[None]:
    """Some of boto's errors are OSErrors, which a caller would take for a damaged file."""
    try:
        yield
    except (BotoCoreError, Boto3Error, ClientError) as error:
        raise StoreOutage(f"The file store is not available: {error}") from None


class ObjectStore(S3Storage):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # By default boto waits a minute for each of five attempts, and tries a download five times over.
        seconds = settings.FILES_TIMEOUT_SECONDS
        retries = {"mode": "standard", "total_max_attempts": 2}
        self.client_config: Config = self.client_config.merge(
            Config(connect_timeout=seconds, read_timeout=seconds, retries=retries)
        )
        self.transfer_config = TransferConfig(num_download_attempts=1, use_threads=False)

    def answers(self) -> bool:
        """Unlike a look for a file, a listing also fails when the bucket is gone."""
        try:
            with _reaching_the_store():
                self.bucket.meta.client.list_objects(Bucket=self.bucket_name, Prefix=self.location, MaxKeys=1)
        except StoreOutage:
            return False
        return True

    @_reaching_the_store()
    def _open(self, name: str, mode: str = "rb") -> Any:
        return super()._open(name, mode).open()  # Downloads it now, while a failure can still be the reply.

    _save = _reaching_the_store()(S3Storage._save)
    delete = _reaching_the_store()(S3Storage.delete)
    exists = _reaching_the_store()(S3Storage.exists)
    listdir = _reaching_the_store()(S3Storage.listdir)
    size = _reaching_the_store()(S3Storage.size)
