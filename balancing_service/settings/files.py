"""Where uploads, certificates and checkpoints are kept: the data folder, or an S3-compatible store."""

from importlib.util import find_spec
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from . import environment
from .storage import DATA_DIR

MEDIA_ROOT = DATA_DIR / "files"
FILE_UPLOAD_PERMISSIONS = 0o600
FILE_UPLOAD_DIRECTORY_PERMISSIONS = 0o700
BACKUP_PUBLIC_KEYS = environment.words("BALANCING_BACKUP_PUBLIC_KEYS")
FILES_TIMEOUT_SECONDS = max(0.2, environment.number("BALANCING_FILES_TIMEOUT_SECONDS", 5))


def _object_store(url: str) -> dict[str, Any]:
    parts = urlsplit(url)
    if parts.scheme != "s3" or not parts.netloc or parts.query or set(parts.netloc) & set("@:"):
        raise ImproperlyConfigured("BALANCING_FILES_URL must look like s3://bucket or s3://bucket/folder.")
    if not (find_spec("storages") and find_spec("boto3")):
        raise ImproperlyConfigured("BALANCING_FILES_URL needs one more package: pip install 'django-storages[s3]'.")
    options = {
        "bucket_name": parts.netloc,
        "location": parts.path.strip("/"),
        "file_overwrite": False,
        "max_memory_size": 8 * 2**20,  # By default a whole download is held in memory.
    }
    return {"BACKEND": "balancing_service.operations.object_store.ObjectStore", "OPTIONS": options}


_url = environment.text("BALANCING_FILES_URL")
_local = {"BACKEND": "balancing_service.operations.durable_files.DurableStorage"}

STORAGES = {
    "default": _object_store(_url) if _url else _local,
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
