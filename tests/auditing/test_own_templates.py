import pytest

import modelgen
from tests.support import TEMPLATES


@pytest.mark.parametrize("template", TEMPLATES)
def test_our_own_workbooks_give_no_error_or_warning(template, built):
    (report,) = modelgen.audit(built(template)).files
    assert [finding.message for finding in report.findings if finding.severity != "info"] == []
    assert (report.error, report.recalculation.differs) == (None, 0)
