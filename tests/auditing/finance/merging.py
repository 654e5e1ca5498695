from modelgen.auditing import all_rules
from modelgen.auditing.merging import merged
from modelgen.reader import address
from tests.auditing.workbooks import anatomy_of


def joined(rule, sheet):
    """The cells of each of a rule's findings, once the faults of one cause have been joined."""
    anatomy = anatomy_of(sheet)
    faults = [(rule, fault) for one in all_rules() if one.id == rule for fault in one.find(anatomy)]
    return [" ".join(address(*key[1:]) for key in sorted(fault.cells)) for _, fault in merged(anatomy, faults)]
