"""A command line kept in a TOML file."""

from workbench.studies.files import Step, Study, bundled, read_study

__all__ = ["Step", "Study", "bundled", "read_study"]
