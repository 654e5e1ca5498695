from tests.auditing.workbooks import findings


def test_each_linked_file_is_one_finding():
    sheet = {"A1:B1": "='[Prices.xlsx]2030'!B2", "A2": "=[Prices.xlsx]Notes!A1", "A3": '="[a]b!"'}
    [finding] = findings("external-link", sheet, cached=False)
    assert finding.cells == ("A1", "B1", "A2")
    assert '"Prices.xlsx"' in finding.message
