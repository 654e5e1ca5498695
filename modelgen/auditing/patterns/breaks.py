"""Whether an odd formula breaks its pattern, by where it stands: within the copies, at their end, or copied on."""

from modelgen.anatomy.roles import Direction
from modelgen.anatomy.sums import is_plain_sum
from modelgen.auditing.patterns.neighbours import has_figure, totals_its_strip
from modelgen.auditing.patterns.oddities import Oddity
from modelgen.reader import Area

_ONE_SUM = ("SUM(", "@", ")")


def breaks_the_pattern(odd: Oddity) -> bool:
    expected, kind = odd.expected, odd.change.kind
    if not expected.is_run:
        return _breaks_a_recurring_pattern(odd)
    if _is_the_total_of_the_pattern(odd):
        return odd.is_alone and _is_a_wrong_corner(odd)
    if kind == "other":
        return _is_a_stranger(odd)
    if kind == "constant":
        return odd.touching == 2 or (odd.touching == 1 and odd.along == 1)
    if not odd.is_alone:
        return not expected.lacks_inputs and (_is_an_island(odd) or _is_a_slip_copied_on(odd))
    if expected.is_inside:
        return odd.touching == 2 or (not expected.is_link and kind != "number")
    return odd.touching > 0 and _is_wrong_at_an_end(odd)


def _breaks_a_recurring_pattern(odd: Oddity) -> bool:
    """One of the shares that stand beside every other column, say, has slipped."""
    expected = odd.expected
    recurs = not expected.pattern.is_solid and odd.along == 1 and not expected.lacks_inputs
    return recurs and (odd.moves_a_reference or odd.change.kind == "constant") and not expected.is_before


def _is_the_total_of_the_pattern(odd: Oddity) -> bool:
    """Whether the cell gathers its own row, or column, which the pattern does not."""
    anatomy = odd.anatomy
    if not totals_its_strip(anatomy, odd.key, odd.across) or totals_its_strip(anatomy, odd.expected.source, odd.across):
        return False
    may_be_total = odd.touching < 2 or anatomy.shape_of[odd.key].functions == {"SUM"}
    return odd.change.kind in ("other", "terms") or (odd.is_far and may_be_total)


def _is_a_wrong_corner(odd: Oddity) -> bool:
    """A total of a line of totals should agree with the total of its own column, if that holds figures."""
    anatomy, expected = odd.anatomy, odd.expected
    if not expected.shape.outline == anatomy.shape_of[odd.key].outline == _ONE_SUM:
        return False
    typed = list(filter(anatomy.is_typed_number, anatomy.filled(expected.areas[0])))
    are_numbers = isinstance(expected.value, float) and isinstance(odd.value, float)
    return len(typed) > 1 and are_numbers and not odd.gives_same_value


def _is_a_stranger(odd: Oddity) -> bool:
    """A wholly different formula in the midst of the copies, which gives another value."""
    expected = odd.expected
    if not odd.is_alone or odd.touching < 2 or expected.lacks_inputs or odd.gives_same_value:
        return False
    return expected.support >= (3 if odd.across else 4)


def _is_an_island(odd: Oddity) -> bool:
    """A few like cells with more than twice as many copies around them."""
    expected = odd.expected
    is_outnumbered = expected.support + expected.is_series > 2 * max(odd.along, odd.crosswise)
    is_another_link = expected.is_link and (odd.is_far or not odd.across)
    return odd.touching == 2 and is_outnumbered and not is_another_link


def _is_a_slip_copied_on(odd: Oddity) -> bool:
    """A reference that slipped in one cell, which was then copied to the end. So too a wrong sign."""
    expected, change = odd.expected, odd.change
    if not odd.touching:
        return False
    if change.kind == "operator":
        return not expected.is_before and expected.support > 3 and expected.direction is Direction.TIME
    if not odd.moves_a_reference or odd.is_far or len(change.has) > 1:
        return False
    if expected.is_link or (expected.is_before and expected.runs_on) or expected.support < 3:
        return False
    return odd.has_same_anchors and change.lacks[0] in expected.moving


def _is_wrong_at_an_end(odd: Oddity) -> bool:
    """The first and last cells often differ for good reason, so only some kinds of difference count there."""
    anatomy, expected, change = odd.anatomy, odd.expected, odd.change
    if change.kind == "terms":
        return _changes_a_whole_line(odd)
    if expected.support < 3 and (expected.is_link or not odd.moves_a_reference):
        return False
    if _has_slid_off_its_input(odd):
        return True
    pattern_would_serve = not (expected.runs_on or expected.lacks_inputs or odd.gives_same_value)
    if change.kind in ("number", "operator"):
        return pattern_would_serve and (expected.is_series or change.kind == "operator")
    if odd.is_far:
        starts_from_elsewhere = expected.is_link and expected.is_before
        return pattern_would_serve and expected.support > 2 and len(change.has) == 1 and not starts_from_elsewhere
    if expected.lacks_inputs and not all(has_figure(anatomy, area) for area in change.lacks):
        return not any(has_figure(anatomy, area) for area in change.has)
    return odd.has_same_anchors or pattern_would_serve


def _has_slid_off_its_input(odd: Oddity) -> bool:
    """A reference that the copies fix with `$` points along its row at a blank, or at a later period."""
    if odd.change.kind != "reference" or odd.has_same_anchors or odd.change.lacks[0] in odd.expected.moving:
        return False
    has, lacks = odd.change.has[0], odd.change.lacks[0]
    is_later = has[:2] == odd.key[:2] and has.left > odd.key[2]
    return odd.across and has[:2] == lacks[:2] and (odd.reads_a_blank or is_later)


def _changes_a_whole_line(odd: Oddity) -> bool:
    """Whether a term that only one end has, or lacks, comes from a line that runs the length of the pattern."""
    anatomy, expected, change, key = odd.anatomy, odd.expected, odd.change, odd.key
    tree, source = anatomy.tree(key), expected.source
    if expected.runs_on or not (change.has or change.lacks) or tree is None:
        return False
    if not odd.across and not is_plain_sum(tree):
        return False

    def runs_along(area: Area) -> bool:
        beside = area.sheet, area.top + source[1] - key[1], area.left + source[2] - key[2]
        in_step = expected.strip.place(area.first) == expected.strip.place(key)
        return in_step and has_figure(anatomy, area) and anatomy.number(beside) is not None

    if change.has and change.lacks:
        return len(change.has) == len(change.lacks) == 1
    if change.has:
        return all(map(runs_along, change.has))
    return not odd.gives_same_value and any(map(runs_along, change.lacks))
