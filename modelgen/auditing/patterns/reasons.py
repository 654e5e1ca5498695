"""The good reasons for which a formula may differ from its neighbours, by its role."""

import re
from collections.abc import Callable

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.axes import key_at, lies_in_line, line_of, place_of, span_of, stepped
from modelgen.anatomy.recalculation.recalculator import agree
from modelgen.anatomy.roles import PERIODS, Direction, Role
from modelgen.anatomy.sums import AGGREGATES, is_plain_sum
from modelgen.auditing.patterns.neighbours import is_figure, takes_off_an_outlay, totals_its_strip
from modelgen.auditing.patterns.oddities import SLIP, Oddity, anchors
from modelgen.reader import Area, CellError, Key

_STOCK = re.compile(r"balance|outstanding|working capital|book value", re.IGNORECASE)
"""What the last period may repay or release."""
_MOST_COMPARED = 2_000
_LONG_TABLE = 5
"""With so many copies of one formula, a list is a table of like records."""


# Where a difference is normal


def is_another_line(odd: Oddity) -> bool:
    """In a schedule, the formula above a cell belongs to another line, unless there is more to show that it slipped."""
    return odd.expected.direction is Direction.LINES and odd.labels_favour != "pattern" and not _lags_its_block(odd)


def _lags_its_block(odd: Oddity) -> bool:
    """Whether one line of a block of copies converts another period's figure than all the other lines do."""
    expected, change = odd.expected, odd.change
    if change.kind != "reference" or odd.touching < 2 or expected.support < _LONG_TABLE or expected.is_link:
        return False
    has, lacks = change.has[0], change.lacks[0]
    return not odd.is_far and has.top == lacks.top != odd.key[1] and lacks.left == odd.key[2]


def is_borne_out_by_labels(odd: Oddity) -> bool:
    """A cell called "Gross profit" that reads the row "Gross profit" is right, whatever its neighbours do."""
    return odd.labels_favour == "cell" and (not odd.across or odd.is_far)


def gives_a_label(odd: Oddity) -> bool:
    """A formula that gives a name or a unit, in a column of such or at the head of a row of figures."""
    expected = odd.expected
    if not isinstance(odd.anatomy.value(odd.key), str | bool) or odd.anatomy.value(odd.key) == "":
        return expected.source_role is Role.TEXT and not odd.across
    return not odd.across or (expected.source_role is not Role.TEXT and not expected.is_inside)


def is_an_input_written_as_a_sum(odd: Oddity) -> bool:
    """=45*1000000 reads no cell, so it is a typed figure. Only in the midst of a row does it break anything."""
    shape, expected = odd.anatomy.shape_of[odd.key], odd.expected
    return not shape.references and not (expected.shape.references and odd.across and expected.is_inside)


def is_beside_the_periods(odd: Oddity) -> bool:
    """A total, a mean or an adjustment in a column that is no period."""
    roles = {odd.expected.role, odd.expected.source_role}
    is_a_slip = odd.is_alone and odd.change.kind in ("reference", "range", "constant", "none") and not odd.is_far
    return Role.ASIDE in roles and bool(roles & PERIODS) and not is_a_slip


def steps_over_to_the_last_period(odd: Oddity) -> bool:
    """The first forecast reads the last actual, past a mean or a spacer. So does each first quarter, past the year."""
    anatomy, across, place = odd.anatomy, odd.across, place_of(odd.key, odd.across)
    own, usual = (
        {end for area in areas for end in span_of(area, across)}
        for areas in (anatomy.areas(odd.key), odd.expected.areas)
    )
    if len(own - usual) != 1 or (read := min(own - usual)) >= place - 1 or odd.reads_a_blank:
        return False
    schedule = anatomy.roles.schedules.holding(odd.key, across)
    if schedule and schedule.has_period(odd.key) and schedule.period_before(place) == read:
        return True
    if usual - own != {place - 1} or not odd.expected.is_series:
        return False
    # With no timeline to go by, what it steps over must be unlike the periods on either side.
    between = [stepped(odd.key, steps, across) for steps in range(read - place + 1, 0)]
    pattern_of = odd.expected.strip.pattern_of
    patterns = odd.expected.pattern, pattern_of[odd.key]
    are_periods = any(anatomy.is_typed_number(key) or pattern_of.get(key) in patterns for key in between)
    return not are_periods and is_figure(anatomy, stepped(odd.key, read - place, across))


def starts_a_new_phase(odd: Oddity) -> bool:
    """History is reported and a forecast is worked out, so their formulas need only be alike if they are twins."""
    roles = {odd.expected.role, odd.expected.source_role}
    is_a_twin = odd.change.kind in ("reference", "range", "constant", "none") and not odd.is_far
    return roles == {Role.HISTORY, Role.FORECAST} and odd.touching < 2 and not is_a_twin


def opens_its_row(odd: Oddity) -> bool:
    """Year 0 takes its figure from another place, such as the investment, or lacks a term that has not begun."""
    is_opening = odd.expected.role is Role.OPENING and odd.expected.is_before
    return is_opening and odd.is_far and odd.has_same_anchors and odd.change.has[0] not in odd.expected.areas


def is_a_part_period(odd: Oddity) -> bool:
    """The first period gets only a share of the usual figure, as a plant's first year does."""
    anatomy, expected = odd.anatomy, odd.expected
    if odd.change.kind != "constant" or not expected.is_before or expected.direction is not Direction.TIME:
        return False
    shares = set(anatomy.shape_of[odd.key].numbers) - set(expected.shape.numbers)
    own, usual = anatomy.number(odd.key), expected.value
    if not own or not usual or not isinstance(usual, float) or own / usual >= 1:
        return False
    return any(agree(own / usual, part) for one in shares if one for part in (one, one / 100, 1 / one))


def bears_the_outlay(odd: Oddity) -> bool:
    """The first period turns negative by a typed investment."""
    return odd.change.kind == "constant" and odd.expected.is_before and takes_off_an_outlay(odd.anatomy, odd.key)


def settles_a_balance(odd: Oddity) -> bool:
    """The last period also repays a loan or releases the working capital."""
    change, expected = odd.change, odd.expected
    adds_at_the_end = change.kind == "terms" and not (change.lacks or expected.is_before or expected.is_inside)
    return adds_at_the_end and any(_STOCK.search(odd.anatomy.labels.caption(area.first)) for area in change.has)


def takes_the_terminal_value(odd: Oddity) -> bool:
    """The last period reads a lone figure that is built on the one which the others read."""
    anatomy, expected = odd.anatomy, odd.expected
    if odd.change.kind != "reference" or expected.is_before or expected.is_inside:
        return False
    has, lacks = odd.change.has[0].first, odd.change.lacks[0].first
    return anatomy.strips.copies(has, odd.across) == 1 and any(area.holds(lacks) for area in anatomy.areas(has))


def sums_up_in_its_own_way(odd: Oddity) -> bool:
    """An average or a closing balance among totals: rates and stocks can't be added."""
    expected, shape = odd.expected, odd.anatomy.shape_of[odd.key]
    if expected.direction is Direction.TIME or odd.change.kind not in ("operator", "other", "terms"):
        return False
    gathers = any(not area.is_cell and lies_in_line(area, odd.key, not odd.across) for area in expected.areas)
    is_a_total = gathers and not expected.shape.functions.isdisjoint(AGGREGATES)
    return is_a_total and shape.functions != expected.shape.functions and "+" not in shape.outline


def has_no_figures_of_its_own(odd: Oddity) -> bool:
    """In a column of row totals, a line that is empty beside its value, which it takes from elsewhere."""
    is_in_a_list = odd.expected.direction is Direction.ITEMS and odd.moves_a_reference
    return is_in_a_list and odd.expected.lacks_inputs and not odd.reads_a_blank


def adds_an_item_that_only_it_has(odd: Oddity) -> bool:
    """A total that reaches further than its neighbours, to a figure in a line where they have none. It is right."""
    anatomy, expected = odd.anatomy, odd.expected
    has, wants = _cells(anatomy.areas(odd.key)), _cells(expected.areas)
    if odd.change.kind != "range" or expected.shape.functions != {"SUM"} or not (has and wants and has > wants):
        return False
    extra = [key for key in has - wants if anatomy.is_typed_number(key) and anatomy.roles.of(key) is not Role.HEADER]
    beside = (
        stepped(key, place_of(expected.source, odd.across) - place_of(odd.key, odd.across), odd.across) for key in extra
    )
    return bool(extra) and not any(map(anatomy.is_filled, beside))


def takes_them_through_a_subtotal(odd: Oddity) -> bool:
    """=J34+J37 beside =SUM(L34:L37), where J37 adds up J35:J36. Copying the neighbour would count those twice."""
    anatomy = odd.anatomy
    left_out = [area.first for area in odd.change.lacks if is_figure(anatomy, area.first)]
    if odd.change.kind != "terms" or odd.change.has or not left_out:
        return False
    parts = [
        part
        for area in anatomy.areas(odd.key)
        if area.is_cell and _is_a_sum(anatomy, area.first)
        for part in anatomy.areas(area.first)
    ]
    return all(any(part.holds(key) for part in parts) for key in left_out)


def _is_a_sum(anatomy: Anatomy, key: Key) -> bool:
    return key in anatomy.shape_of and anatomy.shape_of[key].functions == {"SUM"}


def cross_foots(odd: Oddity) -> bool:
    """A subtotal in a column of row totals may be added down or across, if both give the same."""
    return (
        odd.gives_same_value
        and totals_its_strip(odd.anatomy, odd.key, odd.across)
        and odd.expected.shape.functions == {"SUM"}
        and not totals_its_strip(odd.anatomy, odd.expected.source, odd.across)
    )


def links_to_another_item(odd: Oddity) -> bool:
    """In a list, a link or a formula that was pointed far away belongs to another kind of item."""
    expected = odd.expected
    if not odd.moves_a_reference or expected.direction is Direction.TIME or odd.labels_favour == "pattern":
        return False
    if odd.across:
        return expected.is_link and odd.change.distance > SLIP and odd.has_same_anchors and not expected.is_inside
    pins = [sum(map(sum, anchors(odd.anatomy, key))) for key in (odd.key, expected.source)]
    return (expected.is_link and not odd.reads_a_blank) or (odd.is_far and (pins[0] > pins[1] or expected.lacks_inputs))


NORMAL: tuple[Callable[[Oddity], bool], ...] = (
    is_an_input_written_as_a_sum,
    gives_a_label,
    is_another_line,
    is_borne_out_by_labels,
    is_beside_the_periods,
    steps_over_to_the_last_period,
    starts_a_new_phase,
    opens_its_row,
    is_a_part_period,
    bears_the_outlay,
    settles_a_balance,
    takes_the_terminal_value,
    sums_up_in_its_own_way,
    has_no_figures_of_its_own,
    adds_an_item_that_only_it_has,
    takes_them_through_a_subtotal,
    cross_foots,
    links_to_another_item,
)


# Where it is worth only a note


def is_an_item_with_its_own_method(odd: Oddity) -> bool:
    """In a list, one item may have a switch, a factor or a window of its own. Its sums must still add up."""
    expected, kind = odd.expected, odd.change.kind
    if expected.direction is not Direction.ITEMS or odd.labels_favour == "pattern" or odd.reads_a_blank:
        return False
    if expected.tree is not None and is_plain_sum(expected.tree):
        return kind == "none" or (kind == "other" and not _reads_part_of_the_sum(odd))
    if kind == "reference":
        return odd.is_far or not odd.change.has[0].is_cell
    is_in_a_table = odd.is_alone and odd.touching == 2 and expected.support >= _LONG_TABLE
    is_a_sign = kind == "operator" and odd.anatomy.shape_of[odd.key].functions == expected.shape.functions
    return not (is_in_a_table and (is_a_sign or kind == "constant"))


def differs_only_by_blanks(odd: Oddity) -> bool:
    """A range or a sum that takes in, or leaves out, only a heading or a spacer, where no figure would be typed."""
    change, expected = odd.change, odd.expected
    is_of_ranges = odd.moves_a_reference and not all(area.is_cell for area in (*change.has, *change.lacks))
    if not (is_of_ranges or (change.kind == "terms" and expected.tree and is_plain_sum(expected.tree))):
        return False
    has, wants = _cells(odd.anatomy.areas(odd.key)), _cells(expected.areas)
    if has is None or wants is None or has == wants or any(is_figure(odd.anatomy, key) for key in has ^ wants):
        return False
    is_a_lone_cut = odd.across and odd.is_alone and expected.support > 2 and expected.direction is Direction.TIME
    return not (has < wants and is_a_lone_cut) and not any(_awaits_a_figure(odd, key) for key in wants - has)


def reads_the_same_figure_elsewhere(odd: Oddity) -> bool:
    """One cell links to a copy of what its neighbours link to."""
    return odd.is_far and odd.has_same_anchors and odd.gives_same_value and bool(odd.value)


def has_no_formula_that_would_work(odd: Oddity) -> bool:
    """The neighbours' formula would give an error value in this cell, as by dividing by zero."""
    is_a_sum = odd.expected.tree is not None and is_plain_sum(odd.expected.tree)
    return (
        not is_a_sum
        and isinstance(odd.expected.value, CellError)
        and not isinstance(odd.anatomy.value(odd.expected.source), CellError)
    )


HARMLESS: tuple[Callable[[Oddity], bool], ...] = (
    is_an_item_with_its_own_method,
    differs_only_by_blanks,
    reads_the_same_figure_elsewhere,
    has_no_formula_that_would_work,
)


def _cells(areas: list[Area]) -> set[Key] | None:
    """Every cell of the areas, empty ones too. None if they are too many to list."""
    if sum(area.height * area.width for area in areas) > _MOST_COMPARED:
        return None
    return {
        (sheet, row, column)
        for sheet, top, left, bottom, right in areas
        for row in range(top, bottom + 1)
        for column in range(left, right + 1)
    }


def _awaits_a_figure(odd: Oddity, blank: Key) -> bool:
    """Whether a sum leaves out an item that is only nil here: a labelled last item, or one that other copies have."""
    anatomy, expected = odd.anatomy, odd.expected
    if expected.tree is None or not is_plain_sum(expected.tree) or expected.role is Role.HISTORY:
        return False
    if blank > max(area.first for area in anatomy.areas(odd.key)) and odd.across and anatomy.labels.row_label(blank):
        return True
    line = line_of(blank, odd.across)
    beside = (key_at(blank[0], odd.across, line, place_of(key, odd.across)) for key in expected.strip.pattern_of)
    return any(anatomy.number(key) is not None for key in beside)


def _reads_part_of_the_sum(odd: Oddity) -> bool:
    """Whether a formula is the pattern's sum with a term dropped and a figure typed in, as in =D18-F18-1000."""
    shape = odd.anatomy.shape_of[odd.key]
    return (
        bool(shape.numbers)
        and shape.functions <= {"SUM"}
        and set(odd.anatomy.areas(odd.key)) < set(odd.expected.areas)
        and "*" not in shape.outline
        and "/" not in shape.outline
    )
