import pytest
import xlsxwriter


@pytest.fixture
def table(tmp_path):
    """Saves lines as a CSV file."""

    def save(*lines, encoding="utf-8"):
        path = tmp_path / "sites.csv"
        path.write_bytes("\n".join(lines).encode(encoding))
        return path

    return save


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def template(tmp_path):
    """A team's own workbook, with no saved results. Its profit is 3 years × 100 units × the price, less the cost."""
    path = tmp_path / "shop.xlsx"
    with xlsxwriter.Workbook(path) as book:
        inputs, model = book.add_worksheet("Inputs"), book.add_worksheet("The model")
        share, day = book.add_format({"num_format": "0.0%"}), book.add_format({"num_format": "d mmm yyyy"})
        given = [
            ("Town", "Pune"),
            ("Price", 2),
            ("Units", 100),
            ("Cost (Rs lakh)", 500),
            ("Rate", 0.1),
            ("Opens", 46113),
        ]
        for row, (label, value) in enumerate([*given, ("Taxed", False), ("Budget", "=B4*2")]):
            inputs.write(row, 0, label)
            inputs.write(row, 1, value, {"Rate": share, "Opens": day}.get(label))
        book.define_name("units_sold", "=Inputs!$B$3")
        model.write_row("A1", ["Year", 1, 2, 3])
        model.write_row("A2", ["Sales", *["=Inputs!$B$2*units_sold*IF(Inputs!$B$7,0.5,1)"] * 3])
        model.write_row("A4", ["Profit", "=SUM(B2:D2)-Inputs!B4"])
        model.write_row("A5", ["NPV", "=NPV(Inputs!B5,B2:D2)-Inputs!B4"])
        model.write_row("A6", ["Headline", '="Shop in "&Inputs!B1'])
        model.write_row("A7", ["Check: within budget", '=IF(SUM(B2:D2)<=Inputs!B8*3,"OK","ERROR")'])
        model.write_row("A8", ["Closes", "=Inputs!B6+365"], day)
        model.write_row("A9", ["Cost of a sale", "=Inputs!B4/B2"])
        chart = book.add_chart({"type": "column"})
        chart.add_series({"values": "='The model'!$B$2:$D$2", "name": "='The model'!$B$6"})
        model.insert_chart("F2", chart)
    return path
