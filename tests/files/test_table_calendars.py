"""Today, stray dates, and what days mean in a plan of weeks or months."""

import datetime

import pytest

from lsframework import InputError, Item, Problem, files, load, save

WEEKS = ("2027-03-01", "2027-03-08", "2027-03-15")
WIDE = f"item,{','.join(WEEKS)}\nA,10,20,30\n"
WEEKLY = {"period_length": "week"}


def lines(*dates, key="item", name="A", quantity=10):
    return f"{key},date,quantity\n" + "".join(f"{name},{date},{quantity}\n" for date in dates)


def days(*dates, hours):
    return lines(*dates, key="resource", name="R", quantity=hours)


@pytest.mark.parametrize(
    ("today", "tables", "first", "demand"),
    [
        ("2027-03-10", {"demand": WIDE}, "2027-03-08", (30, 30)),
        ("2027-02-24", {"demand": WIDE}, "2027-02-22", (0, 10, 20, 30)),
        (datetime.date(2027, 3, 16), {"demand": WIDE}, "2027-03-15", (60,)),
        ("08/03/2027", {"demand": lines("08/03/2027", "15/03/2027")}, "2027-03-08", (10, 10)),
        ("08.03.2027", {"demand": lines("2027-02-10", *WEEKS)}, "2027-03-08", (30, 10)),
        ("2027-03-01", {"demand": lines("2027-03-05", "2027-03-12")}, "2027-03-01", (10, 10)),
        ("2027-03-03", {"demand": lines("2027-W05", "2027-W09", "2027-W10")}, "2027-W09", (20, 10)),
        (
            "2027-03-20",
            {"demand": "item,Feb 2027,Mar 2027,Apr 2027\nA,1,2,4\n"},
            "Mar 2027",
            (3, 4),
        ),
        ("2027-03-09", {"demand": "item,W9,W10,W11\nA,1,2,4\n"}, "W10", (3, 4)),
        (
            "2027-03-09",
            {"demand": WIDE, "periods": "period\n" + "\n".join(WEEKS)},
            WEEKS[1],
            (30, 30),
        ),
        (
            "2027-03-01",
            {"demand": "item,2027-02-10,2027-03-01,2027-03-08\nA,1,2,4\n"},
            WEEKS[0],
            (3, 4),
        ),
    ],
)
def test_the_first_period_holds_today(read, today, tables, first, demand):
    problem = read({"today": today}, **tables)
    assert (problem.labels[0], problem.items[0].demand) == (first, demand)


def test_today_applies_to_json_too(tmp_path):
    save(Problem(periods=WEEKS, items=[Item("A", demand=[1, 2, 4])]), tmp_path / "a.json")
    assert load(tmp_path / "a.json", today="2027-03-09", notify=print).items[0].demand == (3, 4)


def test_today_places_dates_in_numbered_periods(read):
    problem = read({"today": "2027-03-02", **WEEKLY}, receipts=lines("2027-03-10"))
    assert problem.items[0].receipts == (0, 10, 0)


@pytest.mark.parametrize(
    "heading", ["Past Due", "OVERDUE", "Backlog", "< 2027-03-01", "Past due qty"]
)
def test_arrears_are_due_in_the_first_period(read, heading):
    wide = read(demand=f"item,{heading},{WEEKS[0]},{WEEKS[1]}\nA,5,10,20\n")
    assert wide.items[0].demand == (15, 20)
    assert read(demand=lines(heading, *WEEKS)).items[0].demand == (20, 10, 10)
    assert read(demand=f"item,{heading},1,2\nA,5,10,20\n").items[0].demand == (15, 20)


@pytest.mark.parametrize("stock", ["-7", "7-", "(7)"])
def test_negative_stock_is_owed(read, stock):
    item = read(items=f"item,initial_stock,Past due\nA,{stock},2\n").items[0]
    assert (item.initial_stock, item.demand) == (0, (19, 0, 20))


@pytest.mark.parametrize("demand", [WIDE, lines(*WEEKS)])
@pytest.mark.parametrize("date", ["2027-02-01", "2027-02-03", "1900-01-01", "0001-01-01"])
def test_an_overdue_receipt_is_named_and_moves_nothing(folder_of, demand, date):
    receipts = f"PO,item,date,quantity\nP7,A,{date},5\n"
    reading = files.read(folder_of(demand=demand, receipts=receipts))
    assert reading.problem.periods == WEEKS
    assert reading.problem.items[0].receipts == (5, 0, 0)
    assert any(date in note and "P7" in note for note in reading.notes)
    assert reading.receipts == (files.reading.OrderLine("A", 1, 5, "P7", date),)


@pytest.mark.parametrize("date", ["2027-09-06", "2028-03-08", "2072-03-08", "9999-12-31"])
@pytest.mark.parametrize("table", ["demand", "receipts"])
def test_a_stray_late_date_is_left_out_and_named(read, notices, table, date):
    tables = {"demand": lines(*WEEKS)} | {table: lines(*WEEKS, date)}
    assert read(**tables).periods == WEEKS
    assert any(date in notice for notice in notices)


@pytest.mark.parametrize(
    ("options", "tables", "message"),
    [
        ({}, {"demand": lines("2027-02-01", *WEEKS)}, "row 2.*overdue.*--today"),
        (WEEKLY, {"demand": lines("2027-02-10", "2027-03-03", "2027-03-09")}, "--today"),
        ({}, {"demand": lines(*WEEKS), "receipts": lines("2027-02-22")}, "receipts.csv.*--today"),
        ({}, {"demand": WIDE, "firm": lines("2027-02-22")}, "firm.csv.*before the first period"),
        ({}, {"demand": "item,2027-03-01,2027-03-08,2072-03-15\nA,1,1,1\n"}, "column D.*far"),
        ({"today": "03/04/2027"}, {"demand": WIDE}, "today.*ambiguous"),
        ({"today": "soon"}, {"demand": WIDE}, "today must be a date"),
        (
            {"today": "2028-01-01"},
            {"demand": WIDE, "periods": "period\n" + "\n".join(WEEKS)},
            "after",
        ),
        ({}, {"demand": lines("9999-12-31")}, "no table has a date"),
    ],
)
def test_an_unclear_start_is_asked_about(read, options, tables, message):
    with pytest.raises(InputError, match=message):
        read(options, **tables)


@pytest.mark.parametrize(
    ("periods", "demand"),
    [
        (WEEKS, (20, 0, 10)),
        (("2027-W09", "2027-W10", "2027-W11"), (20, 0, 10)),
        (("w/e 2027-03-05", "w/e 2027-03-12", "w/e 2027-03-19"), (20, 0, 10)),
        (("2027-03-01", "2027-03-15"), (20, 10)),
        (("2027-02-28", "2027-03-31"), (0, 30)),
        (("2027-03", "2027-04"), (30, 0)),
    ],
)
def test_dated_lines_fall_into_the_listed_periods(read, periods, demand):
    orders = lines("2027-03-03", "2027-03-05", "2027-03-17")
    assert read(demand=orders, periods="period\n" + "\n".join(periods)).items[0].demand == demand


@pytest.mark.parametrize(
    ("options", "capacity", "expected"),
    [
        ({}, days("2027-03-12", hours=0), (40, 32, 40)),
        ({}, days("2027-03-08", hours=0), (40, 0, 40)),
        ({"capacity_rows": "days"}, days("2027-03-08", hours=0), (40, 32, 40)),
        ({}, days("2027-03-08", "2027-03-09", hours=4), (40, 32, 40)),
        ({}, days("2027-03-08", "2027-12-24", hours=0), (40, 32, 40)),
        ({}, days("2027-03-08", "2027-12-27", hours=0), (40, 0, 40)),
        ({}, days("2027-03-13", hours=6), (40, 46, 40)),
        ({}, days("2027-03-14", hours=0), (40, 40, 40)),
        ({"working_days": 4}, days("2027-03-09", hours=0), (40, 30, 40)),
        ({"working_days": "Sun-Thu"}, days("2027-03-12", "2027-03-14", hours=0), (40, 32, 40)),
        ({}, "resource,2027-03-02,2027-03-03\nR,0,10\n", (34, 40, 40)),
    ],
)
def test_a_day_replaces_its_share_of_the_usual_capacity(read, options, capacity, expected):
    problem = read(options, demand=WIDE, resources="resource,capacity\nR,40\n", capacity=capacity)
    assert problem.resources[0].capacity == expected


def test_days_add_up_over_a_month(read):
    march = days(*(f"2027-03-{day:02}" for day in range(1, 32)), hours=2)
    demand = "item,2027-03\nA,1\n"
    assert read(demand=demand, capacity=march).resources[0].capacity == (62,)
    holiday = {"resources": "resource,capacity\nR,230\n", "capacity": days("2027-03-26", hours=0)}
    assert read(demand=demand, **holiday).resources[0].capacity == (220,)


def test_weekly_demand_beside_daily_capacity_is_weekly(read):
    capacity = days(*(f"2027-03-{day:02}" for day in range(1, 22)), hours=1)
    assert read(demand=lines(*WEEKS), capacity=capacity).resources[0].capacity == (7, 7, 7)


def test_a_friday_among_fridays_is_asked_about(read):
    tables = {
        "demand": lines("2027-03-05", "2027-03-12"),
        "resources": "resource,capacity\nR,40\n",
        "capacity": days("2027-03-12", hours=0),
    }
    with pytest.raises(InputError, match=r"2027-03-12.*--capacity-rows"):
        read(WEEKLY, **tables)
    assert read({"capacity_rows": "days"}, **tables).resources[0].capacity == (40, 32)


@pytest.mark.parametrize(
    ("heading", "cell", "periods"),
    [
        ("Lead time (days)", "7", 1),
        ("lead_time_days", "8", 2),
        ("LeadTimeInDays", "0", 0),
        ("Lead time [working days]", "6", 2),
        ("Lead time (weeks)", "1.5", 2),
        ("Planned Deliv. Time", "14", 2),
        ("Lead Time Calculation", "3W", 3),
        ("lead_time", "10 days", 2),
        ("leadtime", "7 00:00:00", 1),
        ("lead_time", "2", 2),
    ],
)
def test_a_lead_time_rounds_up_to_periods(read, heading, cell, periods):
    assert read(items=f"item,{heading}\nA,{cell}\n", demand=WIDE).items[0].lead_time == periods


def test_oddities_are_noted_for_any_format(tmp_path):
    items = [
        Item("low", safety_stock=[5, 0], initial_stock=4),
        Item("slow", lead_time=2),
        Item("x"),
    ]
    save(Problem(periods=2, items=items), tmp_path / "a.json")
    low, slow = files.read(tmp_path / "a.json").notes
    assert "below safety stock for 'low'" in low
    assert "lead time of 'slow' reaches" in slow
