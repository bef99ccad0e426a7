"""The headings, bills, stock and orders of planning systems."""

import pytest

from lsframework import InputError, files, load

FOUR = "item,setup_cost,holding_cost\nA,1,1\nB,1,1\nC,1,1\nD,1,1\n"
TREE = {("A", "B"): 4, ("B", "C"): 2, ("A", "D"): 1}
PRESS = "resource,capacity\nR,40\n"


def usage(problem):
    found = {}
    for line in problem.bom:
        key = line.parent, line.component
        found[key] = found.get(key, 0) + line.quantity
    return found


@pytest.mark.parametrize(
    "header",
    [
        "Material,Planned Deliv. Time,Unrestricted,Safety Stock,Minimum Lot Size,Rounding value",
        "No.,Lead Time Calculation,Inventory,Safety Stock Quantity,"
        "Minimum Order Quantity,Order Multiple",
        "Internal Reference,Manuf. Lead Time,Quantity On Hand,Min stock,"
        "Minimal Quantity,Qty Multiple",
        "Item Code,Lead Time in days,Opening Stock,Safety Stock,Minimum Order Qty,Pack size",
        "name,lead time (d),onhand,safety_stock,size minimum,size multiple",
        "Part #,LT days,Stock (pcs),Buffer stock,MOQ,multiple",
    ],
)
def test_the_usual_headings_of_an_item_master(read, header):
    item = read({"period_length": "week"}, items=f"{header}\nA,14,5,3,40,10\n").items[0]
    found = item.lead_time, item.initial_stock, item.safety_stock, item.min_lot, item.multiple
    assert (item.id, *found) == ("A", 2, 5, 3, 40, 10)


def test_either_of_two_lead_times_counts_unless_they_differ(read):
    items = "Material,Planned delivery time,In-house production time\nA,0,5\nB,14,0\n"
    assert [i.lead_time for i in read({"period_length": "week"}, items=items).items] == [1, 2]
    with pytest.raises(InputError, match=r"row 3.*gives lead_time too"):
        read({"period_length": "week"}, items=items.replace("14,0", "14,5"))


def test_settings_map_headings_sheets_and_statuses(read):
    settings = (
        "key,value\nsheet Teileliste,bom\ncolumn Faktor,quantity\ncolumn Frist,lead_time (days)\n"
        "period_length,week\nsheet Extra,demand\nstatus Z9,closed\nsheet stock,ignore\n"
    )
    problem = read(
        settings=settings,
        items="item,Frist\nA,8\nB,0\n",
        Teileliste="parent,component,Faktor\nA,B,3\n",
        Extra="item,period,qty,status\nA,2,5,open\nA,2,7,Z9\n",
        stock="anything\n",
    )
    assert (usage(problem), problem.items[0].lead_time) == ({("A", "B"): 3}, 2)
    assert problem.items[0].demand == (10, 5, 20)


def test_sheets_go_by_their_usual_names(read):
    named = {"Item Master": FOUR, "Sales Orders": "item,1\nA,1\n", "Work Centers": PRESS}
    problem = read(items=None, demand=None, **named)
    assert (len(problem.items), problem.horizon, len(problem.resources)) == (4, 1, 1)


def test_odoo_names_an_item_by_code_and_name(read):
    assert read(demand="Product,1,2,3\n[A] Axle,10,0,20\n") == read()


def test_a_usual_heading_may_be_the_users_own(read):
    items = "item,setup_cost,holding_cost,Waste,Cost\nA,100,2,toxic,5\nB,50,1,none,6\n"
    assert read(items=items).items[0].unit_cost == 5
    assert read(items=items, settings="key,value\nformat,lsframework/1\n") == read()


def test_an_item_called_total_needs_no_other_table(read):
    items = "item,setup_cost,demand\nA,10,5\nB,20,5\nTotal,7,4\n"
    assert read(items=items, demand=None, periods="period\n1\n").items[2].demand == 4


def test_own_columns_and_order_lines_are_kept(folder_of):
    items = "item,Description,UoM,setup_cost,holding_cost,Buyer,Weight (kg),Shelf\n"
    items += "A,Axle,pcs,1,1,Al,2,7\n"
    demand = "Sales Order,Item,Order date,Due date,Qty,Price\nS1,A,2027-01-05,2027-03-01,4,9.5\n"
    reading = files.read(folder_of(items=items, demand=demand))
    assert (reading.descriptions, reading.units) == ({"A": "Axle"}, {"A": "pcs"})
    assert reading.columns == {"Buyer": {"A": "Al"}, "Weight (kg)": {"A": "2"}, "Shelf": {"A": "7"}}
    assert [(line.order, line.quantity) for line in reading.orders] == [("S1", 4)]
    assert reading.problem.periods == ("2027-03-01",)


@pytest.mark.parametrize(
    "bom",
    [
        "level,item,qty\n0,A,\n1,B,4\n2,C,2\n1,D,1\n",
        "Explosion level,Component number,Comp. Qty\n0,A,\n.1,B,4\n..2,C,2\n.1,D,1\n",
        "Level,Item,Component,Qty\n1,0,A,1\n2,10,B,4\n3,10,C,2\n2,20,D,1\n",
        "level,part,qty\n1,A,1\n1.1,B,4\n1.1.1,C,2\n1.2,D,1\n",
        "level,product,qty\n0,A,\n1,B,4\n2,C,2\n1,D,1\n0,B,\n1,C,2\n",
        'item,qty\nA,\n"  B",4\n"    C",2\n"  D",1\n',
        "level,parent,component,qty\n0,,A,\n1,A,B,4\n2,B,C,2\n1,A,D,1\n0,,B,\n1,B,C,2\n",
        "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity\nA,10,B,40\n,,D,10\nB,1,C,2\n",
        "Item,Quantity,Item Code (Items),Qty (Items),Is Active\n"
        "A,2,B,8,1\n,,D,2,\nA,1,C,1,0\nB,1,C,2,1\n",
        "Production BOM No.,No.,Quantity per,Quantity\nA,B,4,40\nB,C,2,80\nA,D,1,10\n",
        "Material,Base quantity,Component,Quantity\nA,100,B,400\nA,,D,100\nB,,C,2\n",
        "parent,component,qty,version,active\nA,B,9,1,\nA,B,4,2,x\nA,D,1,2,x\nB,C,2,1,\n",
        "parent,component,qty,rev,status\nA,C,9,1,Closed\nA,B,4,2,Certified\nA,D,1,2,\nB,C,2,1,\n",
        "parent,component,qty,version,is default\nA,B,9,1,0\nA,B,4,2,1\nA,D,1,2,1\nB,C,2,1,0\n",
        "parent,component,qty,valid from,valid to\nA,B,9,,2026-12-31\nA,B,4,2027-01-01,9999-12-31\n"
        "A,D,1,,\nB,C,2,,\n",
    ],
)
def test_bills_of_every_layout(read, bom):
    assert usage(read(items=FOUR, bom=bom, demand="item,2027-03-01,2027-03-08\nA,1,1\n")) == TREE


@pytest.mark.parametrize(
    "bom",
    [
        "level,item,qty\n0,A,\n1,B,4\n2,C,2\n0,D,\n1,B,3\n2,C,2\n",
        "level,parent,component,qty\n1,A,B,4\n1,D,B,3\n2,B,C,2\n2,B,C,2\n",
        "End item,parent,component,qty\nA,A,B,4\nA,B,C,2\nD,D,B,3\nD,B,C,2\n",
        "level,parent,component,qty\n1,A,B,4\n2,B,C,1\n2,B,C,1\n1,D,B,3\n2,B,C,1\n2,B,C,1\n",
    ],
)
def test_a_shared_assembly_counts_once(read, bom):
    assert usage(read(items=FOUR, bom=bom)) == {("A", "B"): 4, ("D", "B"): 3, ("B", "C"): 2}


@pytest.mark.parametrize(
    ("line", "unit", "quantity"),
    [
        ("250,g", "KG", 0.25),
        ("250 g,", "kg", 0.25),
        ("30,cm", "Metres", 0.3),
        ("0.5,L", "ml", 500),
        ("1,lbs", "kg", 0.45359237),
        ("2,EA", "Units", 2),
        ("2,Box", "box", 2),
    ],
)
def test_a_bill_is_converted_to_the_unit_of_stock(read, line, unit, quantity):
    problem = read(
        items=f"item,unit\nA,pcs\nB,{unit}\n", bom=f"parent,component,qty,uom\nA,B,{line}\n"
    )
    assert usage(problem) == {("A", "B"): quantity}


def test_times_are_converted_to_the_unit_of_capacity(read):
    routing = "item,Work Center,Setup time (min),Run time (s),Base quantity\nA,R,30,720,10\n"
    problem = read(
        {"period_length": "week"}, resources="resource,Hours per day\nR,8\n", routing=routing
    )
    assert problem.resources[0].capacity == 40
    assert (problem.routing[0].setup_time, problem.routing[0].unit_time) == (0.5, 0.02)
    with pytest.raises(InputError, match="--time-unit"):
        read(resources=PRESS, routing=routing)
    assert (
        read({"time_unit": "minute"}, resources=PRESS, routing=routing).routing[0].setup_time == 30
    )


@pytest.mark.parametrize(
    "routing",
    [
        "item,resource,unit_time\nA,R,1\nA,R,2\n",
        "item,op,resource,unit_time\nA,1,R,1\nA,2,R,2\nA,2,R,2\n",
    ],
)
def test_operations_on_one_machine_add_up(read, routing):
    assert [route.unit_time for route in read(resources=PRESS, routing=routing).routing] == [3]


@pytest.mark.parametrize(
    "tables",
    [
        {"Inventory": "Product,Location,Quantity,Reserved\nA,N,30,2\nA,S,-6,0\nTotal,,24,2\n"},
        {"stock": "Material,SLoc,Unrestricted,Blocked\nA,1,20,9\nA,2,4,0\n"},
        {"stock": "item,qty,status\nA,24,available\nA,9,quarantine\n"},
        {"stock": "item,North,South,Total\nA,20,4,24\n"},
        {"On hand": "item,WH1,WH2\nA,20,4\n"},
    ],
)
def test_stock_as_a_table(read, tables):
    assert read(**tables).items[0].initial_stock == 24


@pytest.mark.parametrize(
    ("headings", "rows"),
    [
        ("qty,Status", ("99,Cancelled", "99,Shipped", "99,To Bill", "15,Released", "5,")),
        ("qty,Delivered Qty", ("30,10", "50,50", "5,6")),
        ("qty,Quantity Shipped,Status", ("30,10,Partially delivered", "9,0,closed")),
        ("Quantity,Outstanding Quantity,Quantity Shipped", ("30,20,10", "50,0,50")),
        ("qty,Delivered", ("99,yes", "20,no")),
        ("qty,Closed", ("99,X", "20,")),
        (
            "qty,Status,Delivery Status,Invoice Status",
            ("99,sale,Fully Delivered,No", "20,sale,,Invoiced"),
        ),
    ],
)
def test_only_what_is_open_is_demand(read, headings, rows):
    demand = f"item,period,{headings}\n" + "".join(f"A,1,{row}\n" for row in rows)
    assert read(demand=demand).items[0].demand == (20,)


def test_a_shipped_receipt_is_still_to_come(read):
    receipts = "item,period,qty,status\nA,1,5,Shipped\nA,2,7,Received\n"
    assert read(receipts=receipts).items[0].receipts == (5, 0, 0)


def test_rows_that_were_pasted_twice_get_a_note(read, notices):
    problem = read(items=FOUR + "D,1,1\n", demand="order,item,period,qty\nS1,A,1,5\nS1,A,1,5\n")
    assert (len(problem.items), problem.items[0].demand) == (4, (10,))
    assert sum("twice" in notice for notice in notices) == 2


@pytest.mark.parametrize(("dash", "limit"), [("zero", 0), ("empty", None)])
def test_a_setting_says_what_a_dash_is(read, dash, limit):
    resources = "resource,capacity,overtime_cost,overtime_limit\nR,30,1,-\n"
    assert read({"dash": dash}, resources=resources).resources[0].overtime_limit == limit


def test_a_dash_is_no_question_where_both_meanings_agree(read):
    resources = "resource,capacity,overtime_cost,overtime_limit\nR,30,-,-\nS,30,,-\n"
    problem = read(items="item,setup_cost,multiple\nA,-,-\n", resources=resources)
    assert [resource.overtime_cost for resource in problem.resources] == [None, None]


@pytest.mark.parametrize("totals", ["", "TOTAL,14\n"])
def test_an_item_may_be_called_total(read, totals):
    items = "item,setup_cost\nA,10\nTOTAL,7\n"
    problem = read(items=items, demand=f"item,1\nA,10\nTOTAL,4\n{totals}")
    assert [item.demand for item in problem.items] == [(10,), (4,)]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"items": "item,setup_cost,Kosten\nA,1,2\n"}, "Kosten.*holding_cost.*'column Kosten'"),
        ({"items": "item,setup_cost,holding_cost,Lot size\nA,1,1,50\n"}, "Lot size.*a rule"),
        ({"items": "item,setup_cost,holding_cost,Days to build\nA,1,1,5\n"}, r"lead_time \(days\)"),
        ({"items": "item,setup_cost,Holding cost %\nA,1,20\n"}, "Holding cost %"),
        ({"items": "item,lost_sale_cost\nA,-\n"}, "lost_sale_cost.*--dash"),
        ({"resources": "resource,capacity,Efficiency\nR,40,80\n"}, "Efficiency"),
        ({"resources": PRESS, "capacity": "resource,1,2\nR,-,5\n"}, "--dash"),
        ({"resources": PRESS, "routing": "item,resource,Zeit\nA,R,2\n"}, "Zeit.*unit_time"),
        ({"resources": PRESS, "routing": "item,resource,Run time per batch\nA,R,2\n"}, "per batch"),
        ({"demand": "item,period,qty,status\nA,1,5,Draft\n"}, "'status Draft'.*open or closed"),
        ({"demand": "item,period,qty,status\nA,1,5,Partial\n"}, "how much is delivered"),
        ({"demand": "item,period,qty,Phase\nA,1,5,closed\n"}, "Phase.*a status"),
        ({"demand": "item,period,qty,% delivered\nA,1,5,40\n"}, "a delivered quantity"),
        ({"demand": "item,period,qty,Delivered\nA,1,5,1\n"}, "does it mean yes"),
        (
            {"demand": "order,item,period,qty,status\nS,A,1,5,closed\n,B,1,5,\n"},
            "closed order above",
        ),
        ({"bom": "parent,component,Amount\nA,B,2\n"}, "Amount.*missing quantity"),
        ({"bom": "parent,component,Weight\nA,B,2\n"}, "Weight.*missing quantity"),
        ({"items": "item,setup_cost,holding_cost,Supplier MOQ\nA,1,1,50\n"}, "Supplier MOQ"),
        ({"demand": "item,Atraso,1,2\nA,5,1,1\n"}, "Atraso.*arrears"),
        ({"demand": None, "Orders": "item,1\nA,1\n"}, "may be the demand table"),
        ({"bom": "parent,component,qty,version\nA,B,1,1\nA,B,2,2\n"}, "versions '1', '2'"),
        ({"bom": "parent,component,qty\nA,B,-\n"}, "--dash"),
        ({"bom": "item,material,qty\nA,B,1\n"}, "needs a column 'parent'"),
        ({"bom": "level,item,qty\n0,A,\n2,B,1\n"}, "row 3.*no row above it is of level 1"),
        ({"bom": "level,item,qty\n1,A,4\n2,B,1\n"}, "row 2.*top level"),
        (
            {"items": FOUR, "bom": "level,item,qty\n0,A,\n1,B,4\n2,C,8\n0,D,\n1,B,3\n2,C,6\n"},
            "differ",
        ),
        (
            {"items": "item,unit\nA,\nB,kg\n", "bom": "parent,component,unit\nA,B,l\n"},
            "'l' cannot be",
        ),
        ({"items": "item,On hand\nA,5\n", "stock": "item,qty\nA,6\n"}, "6 here, but 5"),
        ({"stock": "item,date,qty\nA,2027-01-01,5\nA,2027-02-01,6\n"}, "several dates"),
        ({"stock": "item,North,South\nA,1,2\n"}, "for each column of stock"),
        (
            {"items": "item,X\nA,1\n", "settings": "key,value\ncolumn X,holdng_cost\n"},
            "mean 'holding",
        ),
    ],
)
def test_what_may_change_the_plan_is_asked_about(read, tables, message):
    with pytest.raises(InputError, match=message):
        read(**tables)


def test_a_period_that_a_table_of_overtime_leaves_out_has_none(tmp_path):
    for name, text in {
        "items": "item\nA\n",
        "demand": "item,1,2\nA,5,5\n",
        "resources": "resource,capacity,overtime_cost\nR,30,2\n",
        "overtime_limit": "resource,period,quantity\nR,2,8\n",
    }.items():
        (tmp_path / f"{name}.csv").write_text(text)
    assert load(tmp_path, notify=print).resources[0].overtime_limit == (0, 8)


@pytest.mark.parametrize("name", ["room", "stores", "families"])
def test_a_users_sheet_with_the_name_of_a_rules_table_stays_their_own(name, tmp_path):
    tables = {"items": "item\nA\n", "demand": "item,1\nA,5\n", name: "who,phone\nfront desk,none\n"}
    for table, text in tables.items():
        (tmp_path / f"{table}.csv").write_text(text)
    assert not load(tmp_path, notify=print).extensions
