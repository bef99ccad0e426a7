import codecs
import os
import stat
from pathlib import Path, PureWindowsPath

import attrs
import pytest

from lsframework import InputError, Item, Problem, compare, load, save
from lsframework.basics import text
from lsframework.cli import main

SMALL = Problem(periods=2, items=[Item("A", demand=[1, 2], setup_cost=1)])
STOCKED = Problem(periods=2, items=[Item("A", demand=[1, 2], receipts=[3, 0])])
STUDY = {"generate": {"items": 2}, "node_limit": 1, "strategies": {"a": {"bound": "lp"}}}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["Firms.csv", "settings.txt", "demand.csv", "settings.csv"])
def test_a_file_that_looks_like_a_table_is_never_touched(tmp_path, name):
    (tmp_path / name).write_text("key,value\nformat,mine\n")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=f"in the way: '{name}'"):
        save(SMALL, tmp_path)
    assert contents(tmp_path) == before


def test_our_own_tables_are_replaced_and_no_other_file(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    save(STOCKED, tmp_path)
    settings = tmp_path / "settings.csv"
    settings.write_text(settings.read_text().replace(",", ";"), encoding="utf-16")
    save(SMALL, tmp_path)
    assert load(tmp_path) == SMALL and (tmp_path / "notes.txt").read_text() == "mine"
    (tmp_path / "Firms.csv").write_text("mine")
    (tmp_path / "firm.csv").symlink_to(tmp_path / "notes.txt")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"Firms\.csv.*firm\.csv"):
        save(STOCKED, tmp_path)
    assert contents(tmp_path) == before


def test_roll_refuses_the_folder_before_it_solves(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delattr("lsframework.api.solver.Solver.run")
    save(SMALL, "plant.json")
    Path("next").mkdir()
    Path("next/demand.csv").write_text("mine")
    assert main(["roll", "plant.json", "--steps", "1", "--next", "next"]) == 2
    assert "demand.csv" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["report.html", "summary.csv", ".lock", "runs"])
def test_a_study_keeps_out_of_a_folder_with_files_of_its_names(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=f"in the way: '{name}'"):
        compare(STUDY, tmp_path)
    assert contents(tmp_path) == {tmp_path / name: b"mine"}


@pytest.mark.parametrize("name", ["plant.json", "plant.xlsx"])
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_mode(tmp_path, name, mode):
    save(STOCKED, tmp_path / name)
    (tmp_path / name).chmod(mode)
    save(SMALL, tmp_path / name)
    assert stat.S_IMODE((tmp_path / name).stat().st_mode) == mode
    assert load(tmp_path / name) == SMALL


def test_a_file_that_excel_holds_is_saved_beside_it(tmp_path, monkeypatch):
    def held(*_):
        raise PermissionError(13, "Access is denied")

    save(STOCKED, tmp_path / "plant.xlsx")
    (tmp_path / "plant (2).xlsx").write_text("mine")
    monkeypatch.setattr(Path, "replace", held)
    with pytest.raises(InputError, match=r"open in Excel.*plant \(3\)\.xlsx"):
        save(SMALL, tmp_path / "plant.xlsx")
    assert (load(tmp_path / "plant.xlsx"), load(tmp_path / "plant (3).xlsx")) == (STOCKED, SMALL)
    assert (tmp_path / "plant (2).xlsx").read_text() == "mine" and len(os.listdir(tmp_path)) == 3


def test_only_a_table_with_accents_gets_a_byte_order_mark(tmp_path):
    problem = Problem(periods=2, items=[Item("Zahnräder", demand=[1, 2])])
    save(problem, tmp_path)
    marked = {p.name for p, data in contents(tmp_path).items() if data.startswith(codecs.BOM_UTF8)}
    assert marked == {"items.csv", "demand.csv"} and load(tmp_path) == problem


@pytest.mark.parametrize("name", ["x" * 32_768, "\N{BICYCLE}" * 16_384], ids=["plain", "wide"])
def test_an_id_that_no_cell_can_hold_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="32,767 characters"):
        save(attrs.evolve(SMALL, items=[Item(name)]), tmp_path / "plant.xlsx")
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize(
    ("folder", "lifted"), [("C:\\", "\\\\?\\C:\\"), ("\\\\host\\a\\", "\\\\?\\UNC\\host\\a\\")]
)
def test_a_long_path_passes_the_limit_of_windows(monkeypatch, folder, lifted):
    monkeypatch.setattr(text.sys, "platform", "win32")
    assert str(text.unlimited(PureWindowsPath(folder + "x" * 250))) == lifted + "x" * 250
    assert str(text.unlimited(PureWindowsPath(folder + "x"))) == folder + "x"


def test_the_tables_of_rules_do_not_linger(tmp_path):
    save(load(Path(__file__).parent / "stored" / "instance-2.json"), tmp_path)
    assert {"families.csv", "stores.csv"} < set(os.listdir(tmp_path))
    save(SMALL, tmp_path)
    assert load(tmp_path) == SMALL
