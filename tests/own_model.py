"""A user's model that is small enough to work out by hand."""

from modelgen.language import MONEY, NUMBER, YEARS, Decision, Input, Model, result, row, total, value, when


class Kiosk(Model):
    """Sells the same each year."""

    decision = Decision("profit")
    years = Input("Years", YEARS)
    sales = Input("Sales", MONEY)
    rent = Input("Rent", MONEY)
    staff = Input("Staff", NUMBER, default=1)

    @value("Last year", YEARS)
    def last_year(self):
        return self.years

    @row("Margin", MONEY, section="Trade")
    def margin(self):
        return (self.sales - self.rent) * (self.year > 0)

    @result("Profit", MONEY)
    def profit(self):
        return total(self.margin)

    @value("Sales for each of the staff", MONEY, section="Trade")
    def share(self):
        return self.sales / self.staff

    @result("Sales a head", MONEY)
    def sales_a_head(self):
        return self.share

    @result("Licence", MONEY)
    def licence(self):
        return when(self.sales > 500, 100, 0) + self.sales / 100

    @result("Hump", NUMBER)
    def hump(self):
        return 7 - (self.sales - 123.4) ** 2
