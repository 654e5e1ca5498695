from modelgen.anatomy.links import origin, parts
from tests.auditing.workbooks import anatomy_of


def test_a_chain_of_links_ends_at_the_cell_that_works_the_figure_out():
    anatomy = anatomy_of({"A1": 2, "A2": "=A1*3", "A3": "=-A2", "A4": "=+A3", "A5": "=A4"})
    assert origin(anatomy, ("Model", 5, 1)) == ("Model", 3, 1)
    assert origin(anatomy, ("Model", 5, 1), either_sign=True) == ("Model", 2, 1)


def test_links_in_a_circle_come_to_an_end():
    assert origin(anatomy_of({"A1": "=A2", "A2": "=A1"}, cached=False), ("Model", 1, 1)) == ("Model", 2, 1)


def test_each_part_of_a_total_has_the_sign_with_which_it_counts():
    anatomy = anatomy_of({"A1:A3": [9, 2, 1], "A4": "=A1-SUM(A2:A3)", "A5": "=A3*2-A4"})
    assert [(sign, key[1]) for sign, key, _ in parts(anatomy, ("Model", 5, 1))] == [(-1, 4), (-1, 1), (1, 2), (1, 3)]
