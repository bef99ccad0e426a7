import numpy as np

from lsframework import Field, Rule, hookimpl


class SetupCrew(Rule):
    """A resource's crew can do only so many setups for new lots in a period."""

    name = "setup-crew"
    restricts = True
    fields = (Field("resources", "max_setups", "series", "The most setups in a period."),)

    def formulate(self, model):
        data = model.data
        most = data.tables.series("resources", "max_setups")
        rows = model.rows("max_setups", "resources", np.isfinite(most), at_most=most)
        # Each route adds its item's setups to the rows of its resource.
        model.add(rows[data.route_resource], model.setup[data.route_item])

    def check(self, tally):
        # Written apart from the rows, so that a mistake in one shows against the other.
        books = tally.books
        done = books.add_up(1.0 * tally.setup_paid[books.routed], books.routed_to, "resources")
        too_many = done - books.series("resources", "max_setups")
        message = "has {amount} too many setups in {period}"
        tally.require("max_setups", "resources", too_many, message)


@hookimpl
def lsframework_rules():
    return [SetupCrew]
