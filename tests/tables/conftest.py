import math

import pytest

from workbench.base.arrays import Labels
from workbench.tables import read_table


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Saves a text or bytes as a file and reads it."""
    path = tmp_path_factory.mktemp("tables") / "runs.csv"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return read


@pytest.fixture(scope="session")
def contents():
    """A table as `{"name [unit]": values}`, with None for each blank."""

    def values(column):
        if isinstance(column.values, Labels):
            return column.values.texts().tolist()
        return [None if math.isnan(value) else value for value in column.values.tolist()]

    return lambda table: {f"{c.name} [{c.unit}]" if c.unit else c.name: values(c) for c in table.columns}
