from hypothesis import given, settings
from hypothesis import strategies as st

from modelgen.reader import Area, address
from tests.auditing.workbooks import anatomy_of

SIDE = 14
places = st.tuples(st.integers(1, SIDE), st.integers(1, SIDE))


@settings(max_examples=40)
@given(st.dictionaries(places, st.tuples(places, places), min_size=1, max_size=6))
def test_links_and_loops_agree_with_plain_enumeration(formulas):
    areas = {}
    for place, corners in formulas.items():
        rows, columns = zip(*corners, strict=True)
        areas["Model", *place] = Area("Model", min(rows), min(columns), max(rows), max(columns))
    sheet = {f"A1:{address(SIDE, SIDE)}": 1} | {
        address(*key[1:]): f"=SUM({area.address})" for key, area in areas.items()
    }
    graph = anatomy_of(sheet, cached=False).graph
    reach = {key: {other for other in areas if area.holds(other)} for key, area in areas.items()}
    for _ in areas:
        reach = {key: found.union(*(reach[other] for other in found)) for key, found in reach.items()}
    for key, area in areas.items():
        assert len(graph.precedents(key)) == area.height * area.width
        assert graph.downstream([key]) == {other for other in areas if key in reach[other]}
    assert {key for cycle in graph.cycles for key in cycle} == {key for key in areas if key in reach[key]}


def test_a_reference_across_sheets_reads_each():
    anatomy = anatomy_of(
        [["=SUM(Jan:Mar!A1)"]], sheets={name: [[1]] for name in ("Jan", "Feb", "Mar", "Apr")}, cached=False
    )
    assert {key[0] for key in anatomy.graph.precedents(("Model", 1, 1))} == {"Jan", "Feb", "Mar"}
