from lsframework.testing import check_rule
from lsframework_setup_crew import SetupCrew


def test_the_rows_agree_with_the_check():
    check_rule(SetupCrew(), examples=20)
