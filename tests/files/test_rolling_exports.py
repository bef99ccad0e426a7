"""Next week's tables are right where the reader left rows out, scaled them or joined them."""

import numpy as np
import pytest

from lsframework import files
from lsframework.cli import main

WEEKS = "item,2027-03-01,2027-03-08,2027-03-15\nA,10,20,100\n"
MARCH = "period\n2027-03-01\n2027-03-08\n2027-03-15\n"
CASES = {
    "quarantine": {"stock": "item,warehouse,qty\nA,Quarantine,30\nA,Main,25\n"},
    "subtotal": {"stock": "item,warehouse,qty\nA,North,12\nA,South,8\nA,Total,20\n"},
    "factor": {"stock": "item,qty,Conversion factor\nA,4,10\n"},
    "forecast": {"Forecast": "item,2027-03-01,2027-03-08\nA,15,50\n"},
    "span": {"demand": "item,From,To,qty\nA,2027-03-01,2027-03-21,300\n", "periods": MARCH},
    "joined": {
        "bom": "parent,component\nA,B\n",
        "stock": "item,qty\nB,10\n",
        "Suppliers": "Supplier,item,Lead time (days),MOQ\nX,B,7,200\n",
    },
}


@pytest.mark.parametrize("name", CASES)
def test_the_next_tables_hold_the_next_problem(folder_of, tmp_path, name):
    folder = folder_of(**{"demand": WEEKS} | CASES[name])
    for target in ("next.json", "next"):
        flags = [
            "--steps=1",
            "--preset=plain",
            "--forecast=consumed",
            f"--next={tmp_path / target}",
        ]
        assert main(["roll", str(folder), *flags]) == 0
    wanted, found = (files.read(tmp_path / n, strict=True).problem for n in ("next.json", "next"))
    for field in ("demand", "initial_stock", "receipts", "lead_time", "min_lot"):
        for item, other in zip(wanted.items, found.items, strict=True):
            assert np.allclose(getattr(item, field), getattr(other, field))
