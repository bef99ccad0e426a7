"""What is not read and could change the plan is a question, and nothing else is."""

import csv

import pytest

from lsframework import InputError, files, load
from lsframework.cli import main

ITEMS = "item,setup_cost,holding_cost"
WEEKS = "item,2027-03-01,2027-03-08,2027-03-15\nA,10,0,20\n"
PRESS = "resource,capacity (hours)\nR,40\n"
LINES = "item,period,qty"

ASKED = {
    "Avainluku": {"demand": "item,Avainluku,1,2\nA,Kysyntä,5,5\nA,Varasto,9,4\n"},
    "Laji": {"demand": f"{LINES},Laji\nA,1,5,Tilaus\nA,2,3,Palautus\n"},
    "Sales document type": {"demand": f"{LINES},Sales document type\nA,1,5,ZOR\nB,2,3,ZRE\n"},
    "Scenario": {"demand": f"{LINES},Scenario\nA,1,5,V1\nA,1,6,V2\n"},
    "Kerroin": {"demand": f"{LINES},Kerroin\nA,1,3,25\n"},
    "Pack size": {"demand": f"{LINES},Pack size\nA,1,100,25\n"},
    "UOM": {"demand": f"{LINES},UOM\nA,1,3,Box\n"},
    "Peruttu": {"demand": f"{LINES},Peruttu\nA,1,3,x\nA,2,3,\n"},
    "Loppuu": {
        "demand": f"{LINES},Loppuu\nA,2027-03-01,40,2027-03-28\n",
        "periods": "period\n2027-03-01\n2027-03-08\n",
    },
    "Tila": {"stock": "item,qty,Tila\nA,5,Vapaa\nA,7,Estetty\n"},
    "warehouse": {"stock": "item,warehouse,qty\nA,Main,5\nA,QC,7\n"},
    "Location": {"stock": "item,Location,qty\nA,Varasto,12\nA,Asiakkaat,80\nA,Tuotanto,-92\n"},
    "Site": {"stock": "item,Site,qty\nA,North,12\nA,South,8\nA,Kokku,20\n"},
    "Vanhenee": {"stock": "item,qty,Vanhenee\nA,5,30.11.2026\n", "demand": WEEKS},
    "Expiry date": {"stock": "item,qty,Expiry date\nA,5,2026-03-05\n"},
    "Hukka": {"bom": "parent,component,qty,Hukka\nA,B,4,25%\n"},
    "Attrition": {"bom": "parent,component,qty,Attrition\nA,B,4,25\n"},
    "Päättyy": {"bom": "parent,component,qty,Päättyy\nA,B,4,2026-12-31\n", "demand": WEEKS},
    "date_stop": {"bom": "parent,component,qty,date_stop\nA,B,4,2027-03-09\n", "demand": WEEKS},
    "Rooli": {"bom": "parent,component,qty,Rooli\nA,B,4,Osa\nA,B,1,Sivutuote\n"},
    "Hintayksikkö": {"items": f"{ITEMS},unit_cost,Hintayksikkö\nA,1,1,40,1000\n"},
    "Haamu": {
        "items": f"{ITEMS},Haamu\nA,1,1,no\nB,1,1,yes\nC,1,1,\n",
        "bom": "parent,component\nA,B\nB,C\n",
    },
    "Lifecycle": {"items": f"{ITEMS},Lifecycle\nA,1,1,Discontinued\n"},
    "GR processing time": {"items": f"{ITEMS},GR processing time\nA,1,1,5\n"},
    "Koneita": {"resources": "resource,capacity,Koneita\nR,8,2\n"},
    "Job Capacity": {"resources": "resource,capacity,Job Capacity\nR,8,2\n"},
    "Pesiä": {
        "resources": PRESS,
        "routing": "item,resource,setup_time,unit_time,Pesiä\nA,R,1,1,4\n",
    },
    "Kiinteä": {
        "resources": PRESS,
        "routing": "item,resource,setup_time,unit_time,Kiinteä\nA,R,1,1,1\nA,R,0,2,0\n",
    },
    "Op": {
        "resources": PRESS + "S,40\n",
        "routing": "item,Op,resource,unit_time\nA,10,R,1\nA,10,S,2\n",
    },
    "Tyyppi": {
        "items": f"{ITEMS},Tyyppi\nA,1,1,Tuote\nB,1,1,Haamu\nC,1,1,Osa\n",
        "bom": "parent,component\nA,B\nB,C\n",
    },
    "Price denominator": {"items": f"{ITEMS},Cost,Price denominator\nA,1,1,40,1000\n"},
    "Absagegrund": {"demand": f"{LINES},Absagegrund\nA,1,5,\nB,1,3,Z1\n"},
    "Item category": {"demand": f"{LINES},Item category\nA,1,5,TAN\nA,1,3,REN\n"},
    "Movement type": {"demand": f"{LINES},Movement type\nA,1,5,601\nA,1,3,651\n"},
    "Priority": {"bom": "parent,component,qty,Priority\nA,B,1,1\nA,B,2,2\n"},
    "Consumption": {"bom": "parent,component,qty,Consumption\nA,B,5,Constant\n"},
    "Shift": {"resources": PRESS, "capacity": "resource,period,Shift,hours\nR,1,a,8\nR,1,b,8\n"},
    "item": {"demand": "Forecast in thousands\nitem,1,2\nA,5,6\n"},
    "SKU": {"demand": "SKU,Viikko,Määrä\nA,1,50\nA,2,60\n"},
    "Rakenne": {"Rakenne": "Ylä,Ala,Määrä\nA,B,4\n"},
    "Parts list": {"Parts list": "parent,component,qty\nA,B,4\n"},
    "Webshop": {"Webshop": f"{LINES}\nA,2,4\n"},
    "Maintenance": {"resources": PRESS, "Maintenance": "Machine,period,Hours\nR,2,8\n"},
    "Products": {"Products": "item,MOQ\nA,50\n"},
    "Sales orders": {"Sales orders": f"{LINES}\nA,1,4\n"},
    "Customer orders": {"Customer orders": f"{LINES}\nZ,1,4\n"},
    "Forecast": {"Forecast": "item,1,2\nA,15,5\n"},
    "Suppliers": {"Suppliers": "Supplier,item,MOQ\nAcme,A,50\nBolt,A,80\n"},
    "Almacén": {"stock": "item,Almacén,qty\nA,Central,5\nB,WH-Q,7\n"},
    "LGORT": {"stock": "item,LGORT,qty\nA,0001,5\nA,0099,7\n"},
    "WH-Q": {"stock": "item,WH-Main,WH-Q\nA,5,7\n"},
    "LOEKZ": {"receipts": f"{LINES},LOEKZ\nA,1,5,L\n"},
    "Vorgang": {"demand": f"{LINES},Vorgang\nA,1,5,Verkauf\nB,1,3,Rückgabe\n"},
    "Order category": {"demand": f"{LINES},Order category\nA,1,5,C\nB,1,3,H\n"},
    "MMSTA": {"items": f"{ITEMS},MMSTA\nA,1,1,Z3\nB,1,1,\n"},
    "Naturaleza": {
        "items": f"{ITEMS},Naturaleza\nA,1,1,Fabricado\nB,1,1,Ficticio\nC,1,1,Comprado\n",
        "bom": "parent,component\nA,B\nB,C\n",
    },
    "Qté prix": {"items": f"{ITEMS},unit_cost,Qté prix\nA,1,1,40,1000\n"},
    "Station number": {"resources": "resource,capacity,Station number\nR,8,2\n"},
    "Gebinde": {"stock": "item,qty,Gebinde\nA,3,Sack 25\n"},
    "Betrieb": {"resources": "resource,capacity,Betrieb\nR,8,2x\n"},
    "unit": {"stock": "item,qty,unit\nA,2,t\n"},
    "ZE": {"resources": PRESS, "routing": "item,resource,unit_time,ZE\nA,R,6,MIN\n"},
    "Cycle time": {"resources": PRESS, "routing": "item,resource,Cycle time\nA,R,1:30\n"},
    "Desde": {
        "demand": "item,Desde,date,qty\nA,2027-03-01,2027-03-14,40\n",
        "periods": "period\n2027-03-01\n2027-03-08\n",
    },
    "Description": {"demand": "item,Description,1,2\nA,Tarve,5,5\nA,Saldo,9,4\n"},
    "Haltbar": {"stock": "item,qty,Haltbar\nA,5,Nov 2026\n", "demand": WEEKS},
    "Last production": {
        "bom": "parent,component,qty,Last production\nA,B,4,2026-12-31\nA,B,1,\n",
        "demand": WEEKS,
    },
    "Extra weight %": {"bom": "parent,component,qty,Extra weight %\nA,B,4,25\n"},
    "MOQ": {"items": f"{ITEMS},min_lot\nA,1,1,20\n", "Suppliers": "item,MOQ\nA,50\n"},
}

CLEAN = {
    "plain": {},
    "items": {
        "items": f"{ITEMS},Description,Bin,Buyer,ABC,Weight (kg),Sales price,EAN,Created on,Type\n"
        "A,1,1,Axle,A-01,Al,A,2.5,9,4006381333931,2020-01-01,Make\n"
        "B,1,1,Return spring,7,Bo,C,1,2,4006381333948,2021-01-01,Buy\n"
    },
    "orders": {
        "demand": f"Order,Line,{LINES},Customer,Description,Order date,Unit price,Amount,Region\n"
        "S1,10,A,1,5,Total,Quote holder,2027-01-01,2,10,North\n"
        "S2,20,A,1,5,Return Ltd,Axle,2027-01-02,3,15,South\n"
    },
    "foreign orders": {
        "demand": f"{LINES},Kunde,Bezeichnung,Tilausnro\nA,1,5,Abt,Rad,T1\nA,1,6,Kurz,rot,T2\n"
    },
    "stock": {
        "stock": "item,Warehouse,Bin,Batch,qty,Reserved,Last counted\n"
        "A,North,Top shelf,Red,5,1,2026-01-01\nA,South,A-02,Blue,7,0,2026-02-01\n"
    },
    "bins that happen to add up": {"stock": "item,Bin,qty\nA,A-1,5\nA,A-2,5\nA,A-3,10\n"},
    "bill": {
        "bom": "parent,Pos,component,qty,Description,Note\nA,10,B,4,Bolt,\nA,20,B,1,Spare,x\n"
    },
    "routing": {
        "resources": "resource,capacity,Description,Hour rate\nR,40,Press,80\n",
        "routing": "item,Op,Description,resource,setup_time,unit_time\n"
        "A,10,Cut,R,1,1\nA,20,Bend,R,1,2\n",
    },
    "sheets": {
        "Notes": "Ask Ann about the line\n",
        "Customers": "name,phone\nMeier,123\n",
        "Labels": "item,Description\nA,Axle\n",
        "plan": "item,start,arrival,quantity\nA,1,1,30\n",
    },
    "bins under another heading": {"stock": "item,Location,qty\nA,A-01,5\nA,B-02-3,7\n"},
    "numbered warehouses": {"stock": "item,Warehouse 1,Warehouse 2\nA,5,7\n"},
    "one warehouse": {"stock": "item,warehouse,qty\nA,Z1,5\nB,Z1,7\n"},
    "kilograms": {"stock": "item,qty,unit\nA,5,kg\n"},
    "order numbers": {"demand": f"{LINES},Commande,Customer PO\nA,1,5,C-1,P7\nA,1,3,C-2,P8\n"},
    "classes of items": {"demand": f"{LINES},Product group\nA,1,5,G1\nB,1,3,G2\n"},
    "a grid by customer": {
        "demand": "item,Description,Customer,1,2\nA,Axle,Abt,5,5\nA,Shaft,Kurz,8,3\n"
    },
    "clocks throughout": {
        "resources": "resource,capacity\nR,8:00\n",
        "routing": "item,resource,unit_time\nA,R,0:06\n",
    },
    "a forecast for later": {"Forecast": "item,4,5\nA,15,5\n"},
}


def subjects(reading):
    return [question.column or question.table for question in reading.questions]


@pytest.mark.parametrize("subject", ASKED)
def test_each_answer_settles_its_question(folder_of, subject):
    folder = folder_of(**ASKED[subject])
    reading = files.read(folder)
    assert subjects(reading) == [subject]
    assert reading.questions[0].answers
    for answer in reading.questions[0].answers:
        with open(folder / "settings.csv", "w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([("key", "value"), answer])
        assert subject not in subjects(files.read(folder)), answer


@pytest.mark.parametrize("name", CLEAN)
def test_a_clean_file_has_no_question(folder_of, name):
    assert files.read(folder_of(**CLEAN[name])).questions == ()


def test_our_own_files_have_no_question(tmp_path, workshop):
    main(["example", str(tmp_path)])
    files.save(workshop, tmp_path / "tables")
    assert not files.read(tmp_path / "plant.xlsx").questions
    assert not files.read(tmp_path / "tables").questions


@pytest.mark.parametrize(
    ("subject", "answer"),
    [
        ("Avainluku", "only Kysyntä"),
        ("Loppuu", "until"),
        ("Vanhenee", "expiry"),
        ("Hukka", "scrap (%)"),
        ("Päättyy", "valid_to"),
        ("Tyyppi", "phantom if Haamu"),
        ("Pack size", "factor"),
        ("Job Capacity", "factor"),
        ("Price denominator", "divisor"),
        ("Site", "without Kokku"),
        ("Parts list", "bom"),
        ("Products", "add to items"),
    ],
)
def test_the_right_answer_is_among_those_offered(folder_of, subject, answer):
    (question,) = files.read(folder_of(**ASKED[subject])).questions
    assert answer in [value for _, value in question.answers]


@pytest.mark.parametrize("subject", ["Kerroin", "Hintayksikkö", "Koneita", "Pesiä"])
def test_no_meaning_is_guessed_for_bare_numbers(folder_of, subject):
    (question,) = files.read(folder_of(**ASKED[subject])).questions
    assert question.answers == ((f"column {subject}", "ignore"),)


def test_a_grid_whose_labels_have_no_heading_is_asked_about(folder_of):
    (question,) = files.read(folder_of(demand="item,,1,2\nA,Tarve,5,5\nA,Saldo,9,4\n")).questions
    assert "'Tarve', 'Saldo'" in question.message


def test_the_answers_to_a_clock_and_a_start_change_what_is_read(folder_of):
    folder = folder_of(**ASKED["Cycle time"], **ASKED["Desde"])
    answers = [("column Cycle time", "unit_time (minutes)"), ("column date", "until")]
    offered = [row for question in files.read(folder).questions for row in question.answers]
    assert set(answers) <= set(offered)
    problem = files.read(folder, answers=answers, strict=True).problem
    assert problem.items[0].demand == (20, 20)
    assert problem.routing[0].unit_time == pytest.approx(90 / 3600)


def test_an_answer_spares_another_table_with_that_heading(folder_of):
    tables = {"demand": f"{LINES},Type\nA,1,5,X\nA,1,3,Y\n", "stock": "item,qty,Type\nA,2,Free\n"}
    key, value = files.read(folder_of(**tables)).questions[0].answers[0]
    item = load(folder_of(**tables, settings=f"key,value\n{key},{value}\n"), notify=len).items[0]
    assert (item.demand, item.initial_stock) == ((5,), 2)


def test_answers_may_be_given_apart_from_the_files(folder_of):
    folder = folder_of(**ASKED["Webshop"], **ASKED["Forecast"])
    answers = [("sheet Webshop", "add to demand"), ("forecast", "added")]
    assert files.read(folder, answers=answers, strict=True).problem.items[0].demand == (25, 9, 20)
    with pytest.raises(InputError, match=r"the answer 'forcast'.*did you mean 'forecast'"):
        files.read(folder, answers=[("forcast", "added")])


def test_load_warns_and_strict_stops(folder_of):
    folder = folder_of(**ASKED["Rakenne"])
    with pytest.warns(UserWarning, match="Rakenne") as warned:
        load(folder)
    assert any("looks like a bill" in str(warning.message) for warning in warned)
    with pytest.raises(InputError, match=r"open question.*sheet Rakenne, ignore"):
        load(folder, strict=True, notify=len)


@pytest.mark.parametrize(
    "command",
    [
        "solve {0}",
        "convert {0} {0}.json",
        "roll {0} --steps 1",
        "compare {0}.toml --output {0}-runs",
    ],
)
def test_each_command_stops_at_a_question_if_strict(folder_of, capsys, command):
    folder = folder_of(**ASKED["Kerroin"])
    folder.with_suffix(".toml").write_text(f'instances = ["{folder.name}"]\n[strategies.plain]\n')
    assert main([*command.format(folder).split(), "--strict"]) == 2
    assert "open question" in capsys.readouterr().err


def test_convert_shows_the_questions_and_one_line_for_usual_headings(folder_of, capsys):
    items = "Part number,Ordering cost,Carrying cost,MOQ\nA,1,1,5\n"
    folder = folder_of(**ASKED["Kerroin"], items=None, Products=items)
    assert main(["convert", str(folder), f"{folder}.json"]) == 0
    lines = capsys.readouterr().err.splitlines()
    assert "  add: column Kerroin,ignore" in [line[2:] for line in lines]
    assert ["min_lot" in line for line in lines if "note:" in line and "read " in line] == [True]
