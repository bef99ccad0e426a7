"""JSON and the benchmark formats, good and bad."""

import csv
import json

import pytest

from lsframework import InputError, load
from lsframework.files import input_paths

TRIGEIRO = "  2  2\n  1\n 90\n 1.0 2.0 3. 40.\n 0.5 1.0 6. 70.\n   10   20\n   30   45\n"
DERSTROFF = {
    "G0011112.TMP": " Problem instance: g0011112\n Periods 2 Products 2 Resources 1\n"
    " Setup costs\n 35.0\n 15.0\n Holding costs\n 4.0\n 1.0\n Capacities\n 200.0\n 210.0\n",
    "G0______.DAT": " 2\n 1 5 1 0 0 1 1 1.5\n 2 0 1 0 0 1 1 1\n 1 2 3.0 0\n 0\n",
    "G_011___.DT2": " 20\n 1   26\n 2   14\n\x1a",
}


def document(**fields):
    return json.dumps({"format": "lsframework/1", "periods": 2, "items": [{"id": "A"}]} | fields)


def test_every_public_file_loads_and_matches_its_conversion(shared):
    public = shared / "public"
    files = [*public.glob("trigeiro/*"), *public.glob("derstroff/*/*.TMP")]
    problems = {file.stem: load(file) for file in files}
    patterns = [
        f"cases/{folder}/{source}-*"
        for folder in ("published", "large")
        for source in ("trigeiro", "derstroff")
    ]
    converted = [file for pattern in patterns for file in shared.glob(pattern)]
    assert converted
    for file in converted:
        ours, theirs = problems[file.stem.partition("-")[2]], load(file)
        assert (ours.items, ours.bom, ours.routing) == (theirs.items, theirs.bom, theirs.routing)
        assert [r.capacity for r in ours.resources] == [r.capacity for r in theirs.resources]


def test_trigeiro_is_known_by_content_and_refused_when_cut(tmp_path):
    path = tmp_path / "X1"
    path.write_bytes(f"{TRIGEIRO}free text é\x1a".encode("cp1252"))
    assert [item.demand for item in load(path).items] == [(10, 30), (20, 45)]
    for length in range(len(TRIGEIRO) - 1):
        path.write_text(TRIGEIRO[:length])
        with pytest.raises(InputError, match="X1: "):
            load(path)


def test_derstroff_reads_three_files_and_names_the_one_that_is_cut(tmp_path):
    for name, text in DERSTROFF.items():
        (tmp_path / name).write_text(text)
    case = tmp_path / "G0011112.TMP"
    problem = load(case)
    assert (problem.items[0].demand, problem.resources[0].capacity) == ((26, 14), (200, 210))
    assert (problem.bom[0].quantity, problem.routing[0].setup_time) == (3, 5)
    assert [path.name for path in input_paths(case)] == list(DERSTROFF)
    for name, text in DERSTROFF.items():
        (tmp_path / name).write_text(text[:-4] if name.endswith("DAT") else text[:-8])
        with pytest.raises(InputError, match=rf"{name}: line \d+: .*(too early|expected)"):
            load(case)
        (tmp_path / name).write_text(text)


def test_the_shared_invalid_files(shared):
    folder = shared / "cases/invalid"
    with open(folder / "expected.csv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        with pytest.raises(InputError) as caught:
            load(folder / row["file"])
        for word in (row["file"], *row["must_name"].split("|")):
            assert word in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_unicode_of_any_kind(tmp_path, encoding):
    (tmp_path / "a.json").write_text(document(name="x").replace('"x"', '"é"'), encoding)
    assert load(tmp_path / "a.json").name == "é"


BAD = {
    "empty": "",
    "ends too early": document()[:-5],
    "item 'A': demand.*finite": document(items=[{"id": "A", "demand": float("nan")}]),
    "item 'A': demand in period 2.*'ten'": document(items=[{"id": "A", "demand": [1, "ten"]}]),
    "periods.*over the limit": document(periods=10**12),
    "nesting": "[" * 100_000,
    "items.*over the limit": "99999999999 10\n1\n5\n",
    "not recognised": "Dear planner",
    "multiplies": document(
        items=[{"id": n, "demand": 1} for n in range(9)],
        bom=[{"parent": n, "component": n + 1, "quantity": 1e20} for n in range(8)],
    ),
}


@pytest.mark.parametrize("cause", BAD)
def test_bad_input_names_the_file_and_the_cause(tmp_path, cause):
    (tmp_path / "input").write_text(BAD[cause])
    with pytest.raises(InputError, match=f"input: .*{cause}"):
        load(tmp_path / "input")


def test_an_oversized_file_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.json", "wb") as file:
        file.truncate(2**40)
    with pytest.raises(InputError, match="over the limit of 256 MiB"):
        load(tmp_path / "huge.json")


@pytest.mark.parametrize(("depth", "width", "total"), [(2000, 1, 2), (51, 2, 2**51)])
def test_deep_bills_and_bills_with_many_paths_load(tmp_path, depth, width, total):
    levels = [[f"{level}-{n}" for n in range(width)] for level in range(depth)]
    items = [{"id": id, "demand": int(ids is levels[0])} for ids in levels for id in ids]
    pairs = [(a, b) for n in range(1, depth) for a in levels[n - 1] for b in levels[n]]
    bom = [{"parent": parent, "component": component} for parent, component in pairs]
    (tmp_path / "deep.json").write_text(document(items=items[::-1], bom=bom))
    assert load(tmp_path / "deep.json").data.max_total.max() == total
