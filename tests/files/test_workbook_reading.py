import datetime
import shutil
import subprocess
import zipfile

import pytest

from lsframework import InputError, load
from lsframework.files.cells import workbook

MONDAYS = [datetime.date(2027, 1, day) for day in (4, 11, 18)]


def write(path, edit=lambda items, demand: None):
    with workbook(path) as book:
        items, demand = book.add_worksheet(" ITEMS "), book.add_worksheet("Demand")
        book.add_worksheet("bom")
        items.merge_range("B2:C2", "Our items")
        items.write_row("B4", ["Item", "Setup cost", "Notes"])
        items.write_row("B5", [1001, 100])
        items.write_row("B6", ["007", "2,5"])
        demand.write_row("A1", ["item", *MONDAYS], book.add_format({"num_format": "dd/mm/yyyy"}))
        demand.write_row("A2", ["1001", 10, None, 30])
        edit(items, demand)
    return path


def repack(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part] = change(parts.get(part, b""))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def test_cells_of_every_kind(tmp_path):
    def edit(items, demand):
        items.write_formula("D5", "=1/0", None, "#DIV/0!")
        demand.write_formula("C2", "=B2*2", None, 20)

    problem = load(write(tmp_path / "plant.xlsx", edit), notify=print)
    assert problem.periods == tuple(map(str, MONDAYS))
    assert [(item.id, item.setup_cost) for item in problem.items] == [("1001", 100), ("007", 2.5)]
    assert problem.items[0].demand == (10, 20, 30)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda _, sheet: sheet.write_formula("C2", "=1/0", None, "#DIV/0!"), "spreadsheet error"),
        (lambda _, sheet: sheet.write_formula("C2", "=B2", None, ""), "no stored value"),
        (lambda _, sheet: sheet.write_formula("C2", "=B2"), "no stored value"),
        (lambda _, sheet: sheet.write("C2", True), "must be a number"),
        (lambda _, sheet: sheet.merge_range("B2:C2", 10), "merged"),
    ],
)
def test_a_cell_without_a_number_is_not_taken_for_zero(tmp_path, edit, cause):
    with pytest.raises(InputError, match=rf"plant.xlsx: sheet 'Demand', row 2, column C.*{cause}"):
        load(write(tmp_path / "plant.xlsx", edit), notify=print)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("libreoffice"), reason="LibreOffice is not installed")
def test_libreoffice_stores_the_values_of_formulas(tmp_path):
    def edit(items, demand):
        demand.write_formula("C2", "=B2*2", None, "")
        demand.write_formula("D2", '=IF(B2>0,"",1)', None, "")

    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["libreoffice", profile, "--headless", "--convert-to", "xlsx", "--outdir"]
    source = write(tmp_path / "plant.xlsx", edit)
    subprocess.run([*command, tmp_path / "saved", source], check=True, capture_output=True)
    assert load(tmp_path / "saved/plant.xlsx", notify=print).items[0].demand == (10, 20, 0)


def test_a_cut_off_workbook(tmp_path):
    path = write(tmp_path / "plant.xlsx")
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match=r"plant.xlsx: not a valid xlsx"):
        load(path)


def test_a_stray_far_cell_is_refused_before_the_sheet_is_allocated(tmp_path):
    path = write(tmp_path / "plant.xlsx", lambda items, _: items.write("XFD1048576", 1))
    with pytest.raises(InputError, match="1,048,576 rows by 16,384 columns is over the limit"):
        load(path)


def test_the_unpacked_size_is_limited(tmp_path):
    path = write(tmp_path / "plant.xlsx")
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/padding.xml", "w") as part,
    ):
        for _ in range(257):
            part.write(b" " * 2**20)
    with pytest.raises(InputError, match="unpacked size is over the limit"):
        load(path)


def test_a_shared_text_counts_once_for_each_use(tmp_path):
    path = write(tmp_path / "plant.xlsx", lambda items, _: items.write_column("D5", ["@"] * 300))
    repack(path, "xl/sharedStrings.xml", lambda xml: xml.replace(b"@", b"x" * 2**20))
    with pytest.raises(InputError, match="unpacked size is over the limit"):
        load(path)


@pytest.mark.parametrize("number", [-1e15, -1e300, 1e10, 1e300])
@pytest.mark.parametrize("style", ["dd/mm/yyyy", "[h]:mm"])
def test_a_date_far_out_of_range_is_an_ordinary_error(tmp_path, capfd, number, style):
    with workbook(tmp_path / "plant.xlsx") as book:
        book.add_worksheet("items").write_column("A1", ["item", "A"])
        demand = book.add_worksheet("demand")
        demand.write_row("A1", ["item", "date", "quantity"])
        demand.write_row("A2", ["A", "2027-03-01", 1])
        demand.write_row("A3", ["A", None, 1])
        demand.write("B3", number, book.add_format({"num_format": style}))
    with pytest.raises(InputError, match="sheet 'demand', row 3, column B"):
        load(tmp_path / "plant.xlsx", notify=print)
    assert not capfd.readouterr().err


def test_bare_serials_follow_the_date_system(tmp_path):
    def edit(items, demand):
        demand.write_row("B1", [44929, 44936, 44943])

    path = write(tmp_path / "plant.xlsx", edit)
    repack(
        path,
        "xl/workbook.xml",
        lambda xml: xml.replace(b"<workbookPr", b'<workbookPr date1904="1"'),
    )
    assert load(path, notify=print).periods == tuple(map(str, MONDAYS))


def test_a_cell_shown_as_a_percentage_is_not_divided_again(tmp_path):
    with workbook(tmp_path / "plant.xlsx") as book:
        items = book.add_worksheet("items")
        items.write_column("A1", ["item", "A", "B"])
        items.write_column("B1", ["Scrap %", None, 5])
        items.write("B2", 0.05, book.add_format({"num_format": "0.0%"}))
        book.add_worksheet("periods").write_column("A1", ["period", 1])
    assert [item.scrap for item in load(tmp_path / "plant.xlsx", notify=print).items] == [0.05] * 2
