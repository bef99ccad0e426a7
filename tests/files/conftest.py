import itertools

import pytest

from lsframework import load

_PLAIN = {
    "items": "item,setup_cost,holding_cost\nA,100,2\nB,50,1\n",
    "demand": "item,1,2,3\nA,10,0,20\n",
}


@pytest.fixture
def notices():
    return []


@pytest.fixture
def folder_of(tmp_path):
    """Writes a new folder of the given tables, with plain ones for those left out."""
    numbers = itertools.count()

    def write(**tables):
        folder = tmp_path / f"plant{next(numbers)}"
        folder.mkdir()
        for name, content in (_PLAIN | tables).items():
            if content is not None:
                data = content if isinstance(content, bytes) else content.encode()
                (folder / f"{name}.csv").write_bytes(data)
        return folder

    return write


@pytest.fixture
def read(folder_of, notices):
    """Loads such a folder."""
    return lambda options=None, **tables: load(
        folder_of(**tables), notify=notices.append, **(options or {})
    )
