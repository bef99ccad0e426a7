from lsframework.testing import check_rule
from lsframework_shelf_life import ShelfLife


def test_the_rows_agree_with_the_check():
    check_rule(ShelfLife(), examples=20)
