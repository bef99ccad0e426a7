"""Tables as people save them give the clean result, or an error that says what to do."""

import datetime
import re

import pytest

from lsframework import InputError, from_frames, load

ITEMS = "item,setup_cost,holding_cost\nA,100,2\nB,50,1\n"
DEMAND = "item,1,2,3\nA,10,0,20\n"


def long_demand(*periods):
    return "item;period;quantity\n" + "".join(f"A;{period};10\n" for period in periods)


def wide_demand(*periods):
    return f"item;{';'.join(periods)}\nA{';10' * len(periods)}\n"


@pytest.mark.parametrize("form", ["wide", "long"])
def test_the_shared_folders_hold_the_shared_instance(shared, form, notices):
    tables = load(shared / "cases/tables" / form, notify=notices.append)
    expected = load(shared / "cases/tables/pumps.json")
    for part in ("periods", "items", "bom", "resources", "routing"):
        assert getattr(tables, part) == getattr(expected, part)
    assert notices == []


@pytest.mark.parametrize(
    "items",
    [
        ITEMS.replace(",", ";"),
        ITEMS.replace(",", "\t").encode("utf-16"),
        ITEMS.encode("utf-8-sig"),
        ITEMS.replace("\n", "\r"),
        "sep=;\n" + ITEMS.replace(",", ";"),
        "Items\nExported, today\n\n" + ITEMS,
        "Plant 1, all items, by cost, weekly\n" + ITEMS.replace(",", ";"),
        ',,,,\n, ITEM ,,Setup Cost,"holding-cost"\n\n, A ,,100.0,2e0,\n,B,,€ 50,1\n,,,\n',
        ITEMS + "Total,150,3\n",
        ITEMS + "GRAND TOTAL:,150,\n",
        ITEMS + "Total (2 items),150,3\n",
        ITEMS + ",150,3\n",
        f"```csv\n{ITEMS}```\n",
    ],
)
def test_an_ordinary_variant_reads_as_the_clean_file(read, items):
    assert read(items=items) == read()


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Gehäuse Größe", "cp1252"),
        ("Pièce à côté", "cp1252"),
        ("Łożysko wału", "cp1250"),
        ("Корпус насоса", "cp1251"),
        ("ポンプの本体", "cp932"),
    ],
)
def test_a_code_page_is_detected_and_named(read, notices, name, encoding):
    problem = read(items=f"{ITEMS}{name},1,1\n".encode(encoding))
    assert problem.items[2].id == name
    assert encoding in notices[0]


def test_a_code_page_comes_from_the_other_files_or_the_setting(read):
    items = f"{ITEMS}Skříň,1,1\n".encode("cp1250")
    assert read({"encoding": "cp1250"}, items=items).items[2].id == "Skříň"
    assert read(items=items, bom="parent,component\nA,Skříň\n").items[2].id == "Skříň"


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("1.234;2,5;0", (1234, 2.5, 0)),
        ("1.234;2.5;0", (1.234, 2.5, 0)),
        ("1,234;1,234,567;0.125", (1234, 1234567, 0.125)),
        ("1.234,5;1\u202f234;1'234", (1234.5, 1234, 1234)),
        ("12,34,567;-;", (1234567, 0, 0)),
    ],
)
def test_the_other_numbers_decide_the_decimal_mark(read, cells, values):
    assert read(demand=f"item;1;2;3\nA;{cells}\n").items[0].demand == values


def test_an_ambiguous_number_needs_another_table_or_a_setting(read):
    demand = "item;1\nA;1.234\n"
    with pytest.raises(InputError, match=r"demand.csv, row 2, column B.*1\.234.*--decimal"):
        read(demand=demand, items="item,holding_cost\nA,0.5\n")
    assert read(demand=demand, items="item;holding_cost\nA;0,5\n").items[0].demand == (1234,)
    assert read({"decimal": "comma"}, demand=demand).items[0].demand == (1234,)
    settings = "key,value\nDecimal,point\n"
    assert read(demand=demand, settings=settings).items[0].demand == (1.234,)
    assert read({"decimal": "comma"}, demand=demand, settings=settings).items[0].demand == (1234,)


WEEKS = ("2027-01-04", "2027-01-11", "2027-01-18", "2027-01-25")


@pytest.mark.parametrize(
    ("written", "periods"),
    [
        (("1", "2", "4"), 4),
        (("P1", "P2", "P4"), ("P1", "P2", "P3", "P4")),
        (("2027-01-04", "2027-01-11", "2027-01-25"), WEEKS),
        (("04/01/2027", "11/01/2027", "25/01/2027"), WEEKS),
        (("1/4/27", "1/11/27", "1/25/27"), WEEKS),
        (("4 Jan 2027", "January 11th, 2027", "Mon 25-Jan-27"), WEEKS),
        (("2027/01/04 00:00:00", "20270111", "46412"), WEEKS),
        (
            ("2027-01-31", "2027-02-28", "2027-04-30"),
            ("2027-01-31", "2027-02-28", "2027-03-31", "2027-04-30"),
        ),
        (
            ("2027-01-08", "2027-01-09", "2027-01-11"),
            ("2027-01-08", "2027-01-09", "2027-01-10", "2027-01-11"),
        ),
        (("2026-W51", "2026-W52", "2027-W01"), ("2026-W51", "2026-W52", "2026-W53", "2027-W01")),
        (("2027-W51", "2027-W52", "2028-W02"), ("2027-W51", "2027-W52", "2028-W01", "2028-W02")),
        (("202751", "202752", "202802"), ("202751", "202752", "202801", "202802")),
        (("W51", "W52", "W2"), ("W51", "W52", "W1", "W2")),
        (("51", "52", "2"), ("51", "52", "1", "2")),
        (("Week 8", "Week 9", "Week 11"), ("Week 8", "Week 9", "Week 10", "Week 11")),
        (("2027-11", "2027-12", "2028-02"), ("2027-11", "2027-12", "2028-01", "2028-02")),
        (("Nov-27", "Dec-27", "Feb-28"), ("Nov-27", "Dec-27", "Jan-28", "Feb-28")),
        (("Nov", "Dec", "Feb"), ("Nov", "Dec", "Jan", "Feb")),
    ],
)
@pytest.mark.parametrize("form", [long_demand, wide_demand])
def test_a_missing_period_is_still_a_period(read, notices, form, written, periods):
    problem = read(demand=form(*written))
    assert problem.periods == periods
    assert problem.items[0].demand == (10, 10, 0, 10)
    assert any("no table mentions" in notice for notice in notices)


def test_long_lines_come_in_any_order_count_from_one_and_add_up(read):
    assert read(demand=long_demand(10, 2, 10)).items[0].demand == (0, 10, *[0] * 7, 20)


def test_an_ambiguous_date_needs_a_regular_calendar_or_a_setting(read):
    weekly = read(demand=long_demand("01/02/2027", "08/02/2027", "01/03/2027"))
    assert weekly.labels[1:3] == ("2027-02-08", "2027-02-15")
    demand = long_demand("03/04/2027", "03/05/2027", "03/06/2027")
    with pytest.raises(InputError, match=r"row 2, column B.*03/04/2027.*--date-order"):
        read(demand=demand)
    assert read({"date_order": "dmy"}, demand=demand).labels[1] == "2027-05-03"
    assert read({"date_order": "mdy"}, demand=demand).labels[1] == "2027-03-05"


@pytest.mark.parametrize(
    ("dates", "length", "demand"),
    [
        (("2027-01-04", "2027-01-18"), "week", (10, 0, 10)),
        (("2027-01-04", "2027-01-18"), "listed", (10, 10)),
        (("2027-01-04", "2027-01-06", "2027-01-19"), "week", (20, 0, 10)),
        (("2027-01-07", "2027-01-08", "2027-01-11"), "workday", (10, 10, 10)),
        (("2027-01-07", "2027-01-08", "2027-03-11"), "month", (20, 0, 10)),
    ],
)
def test_an_unclear_period_length_needs_a_setting(read, dates, length, demand):
    with pytest.raises(InputError, match="--period-length"):
        read(demand=long_demand(*dates))
    assert read({"period_length": length}, demand=long_demand(*dates)).items[0].demand == demand


def test_the_periods_table_gives_the_order_and_the_ends(read):
    with pytest.raises(InputError, match="periods table"):
        read(demand=long_demand("Summer", "Spring"))
    problem = read(demand=long_demand("Summer", 1), periods="period\nSpring\nSummer\nAutumn\n")
    assert problem.periods == ("Spring", "Summer", "Autumn")
    assert problem.items[0].demand == (10, 10, 0)


def test_unknown_columns_and_totals_are_listed_once(read, notices):
    items = "item,Shelf,setup_cost,holding_cost,Supplier\nA,Axle,100,2,X\nB,Bolt,50,1,Y\n"
    demand = "item,Description,1,2,3,Total\nA,Axle,10,0,20,30\nTotal,,10,0,20,30\n"
    problem = read(items=items, demand=demand)
    said = "\n".join(notices)
    assert [said.count(word) for word in ("Supplier", "Shelf", "'Total'", "row 3")] == [1] * 4
    assert problem == read()


def test_an_item_in_use_may_be_called_total(read):
    problem = read(items=ITEMS + "Total,7,1\nTotal Care,8,1\n", bom="parent,component\nA,Total\n")
    assert [item.id for item in problem.items] == ["A", "B", "Total", "Total Care"]


def test_a_series_table_gives_the_exceptions_to_a_column(read):
    problem = read(
        resources="resource,capacity\nR,80\n",
        capacity="resource,period,quantity\nR,2,0\n",
        unit_time="item,resource,1,2,3\nA,R,1,2,3\n",
    )
    assert problem.resources[0].capacity == (80, 0, 80)
    assert problem.routing[0].unit_time == (1, 2, 3)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"items": "item,holdng cost\nA,1\n"}, r"items.csv, row 1, column B.*mean 'holding_cost'"),
        ({"items": "item,Lead time (days)\nA,1\n"}, "length of a period"),
        ({"items": "item,setup_time\nA,1\n"}, "belongs in the routing table"),
        ({"items": "item,frozen,Frozen\nA,1,2\n"}, "column C.*repeated"),
        ({"items": "item,setup_cost\nA,1,5\n"}, "row 2, column C.*no heading"),
        ({"items": "item,demand\nA,5\n"}, "demand is given in items.csv, row 2 too"),
        ({"items": "item\n007\n", "demand": "item,1\n7,1\n"}, "'7' is not in items"),
        ({"items": ITEMS + 'C,"1'}, "items.csv: row 4: a quote"),
        ({"items": ITEMS + "C,1"}, "items.csv: row 4: the file ends too early"),
        ({"items": ""}, "items.csv: the file is empty"),
        ({"reciepts": DEMAND}, "mean 'receipts'"),
        ({"demand": "item,period,quantty\nA,1,1\n"}, "quantty"),
        ({"demand": "item,1,2,2\nA,1,1,1\n"}, "column D.*repeated"),
        ({"demand": wide_demand(*WEEKS, "2027-02-31")}, "column F.*2027-02-31"),
        ({"demand": wide_demand("Jan", "Feb", "Mär", "Apr")}, "column D.*Mär"),
        ({"demand": wide_demand(*WEEKS), "firm": long_demand("2027-01-05")}, "firm.csv, row 2"),
        ({"demand": "item,year,week,qty\nA,2027,9,1\nA,2028,9,1\n"}, "year must be a part"),
        ({"demand": long_demand(1, 999_999_999)}, "row 3.*over the limit"),
        ({"firm": long_demand(2)}, "firm.csv, row 2, column C.*window"),
        ({"capacity": "resource,period,quantity\nR,2,5\n"}, "capacity is missing for '1', '3'"),
        ({"unit_cost": "item,period,quantity\nA,1,5\nA,1,6\n"}, "row 3.*already 5"),
        ({"bom": "parent,component\nA,B\nB,A\n"}, r"bom.csv, row \d.*goes into itself"),
        ({"settings": "key,value\nwindw,2\n"}, "mean 'window'"),
        ({"settings": "key,value\nwindow,9\n"}, "settings.csv, row 2.*need 9 periods"),
    ],
)
def test_an_error_names_its_place_and_cause(read, tables, message):
    with pytest.raises(InputError, match=message):
        read(**tables)


def test_a_near_miss_can_be_skipped_by_name(read):
    items = "item,setup_cost,holding_cost,stock\nA,100,2,9\nB,50,1,9\n"
    assert read({"ignore_columns": ["Stock"]}, items=items) == read()


def test_all_errors_come_together(read):
    with pytest.raises(InputError) as caught:
        read(
            items="item,lead_time,setup_cost\nA,1.5,ten\nA,1,1\n",
            demand="item,1,2\nA,-1,NaN\nZ,1,1\n",
            bom="parent,component\nA,Q\n",
        )
    places = re.findall(r"(\w+)\.csv, row (\d), column (\w)", str(caught.value))
    assert sorted(map("".join, places)) == [
        *("bom2B", "demand2B", "demand2C", "demand3A", "items2B", "items2C", "items3A")
    ]


def test_data_frames(read):
    pandas = pytest.importorskip("pandas")
    items = pandas.DataFrame({"item": [1001, 7], "setup_cost": [1.5, None], "colour": "red"})
    days = pandas.to_datetime([datetime.date(2027, 1, day) for day in (4, 11, 25)])
    long = pandas.DataFrame({"item": "1001", "period": days, "quantity": [1, 2, 3]})
    wide = long.pivot(index="item", columns="period", values="quantity")
    for demand in (long, wide):
        with pytest.warns(UserWarning, match="colour|no table mentions") as caught:
            problem = from_frames({"items": items, "Demand": demand})
        assert caught[0].filename == __file__
        assert problem.periods == WEEKS
        assert [(i.id, i.setup_cost) for i in problem.items] == [("1001", 1.5), ("7", 0)]
        assert problem.items[0].demand == (1, 2, 0, 3)
    with pytest.raises(InputError, match=r"frame 'demand', row 0, column C \(quantity\)"):
        from_frames({"items": items, "demand": long.assign(quantity=-1)}, notify=print)
