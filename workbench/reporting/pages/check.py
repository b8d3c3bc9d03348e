from dataclasses import replace

from workbench.base.errors import counted
from workbench.quantities import Check
from workbench.reporting.document import Document, Text
from workbench.reporting.pages import common


def page(check: Check) -> Document:
    verdict = (
        f"{counted(check.rows.used, 'row')} checked: "
        f"{counted(len(check.findings), 'finding') if check.findings else 'nothing found'}."
    )
    verdict += f" Checked were: {'; '.join(check.checked)}."
    if not check.about.case:
        verdict += " With --case, the values are also checked against what that case makes plausible."
    blocks = [Text(verdict), replace(common.findings(check), glance=60), *common.provenance(check.about, check.rows)]
    return Document(f"Check of {common.origin(check.about)}", blocks)
