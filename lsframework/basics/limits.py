"""The largest input that is accepted."""

from lsframework.basics.errors import InputError

MAX_ITEMS = 200_000
MAX_PERIODS = 5_000
MAX_CELLS = 25_000_000
"""Rows times periods, for each table."""
MAX_FILE_BYTES = 256 * 2**20
MAX_NESTING = 20
MAX_NUMBER = 1e30


def require_size(periods: int, **rows: int) -> None:
    """Refuse tables that are too large, before anything is allocated for them."""
    if periods > MAX_PERIODS:
        raise InputError(f"periods: {periods:,} is over the limit of {MAX_PERIODS:,}")
    if rows.get("items", 0) > MAX_ITEMS:
        raise InputError(f"items: {rows['items']:,} is over the limit of {MAX_ITEMS:,}")
    for table, count in rows.items():
        if count * periods > MAX_CELLS:
            raise InputError(
                f"{table}: {count:,} rows by {periods:,} periods is over the limit of "
                f"{MAX_CELLS:,} cells"
            )
