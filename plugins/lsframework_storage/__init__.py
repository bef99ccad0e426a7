"""Limits on stock, as a rule of the model."""

from lsframework import Rule, hookimpl
from lsframework_storage.storage_limit import StorageLimit


@hookimpl
def lsframework_rules() -> list[type[Rule]]:
    return [StorageLimit]
