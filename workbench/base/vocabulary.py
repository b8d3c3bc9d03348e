"""Every command's arguments and options, stated once for `--help`, the docstrings and study files.

Their types are in `keywords`.
"""

from typing import NamedTuple, get_args

from workbench.base.errors import listing
from workbench.base.keywords import Case


class Option(NamedTuple):
    name: str
    kind: str
    """`text`, `number`, `flag`, `list` (it may be repeated) or `pairs` (NAME=VALUE, repeated)."""
    value: str
    help: str

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


POINTS = (
    Option(
        "case",
        "text",
        "NAME",
        f"What the groups mean: {listing(get_args(Case), 'or', 30)}.",
    ),
    Option("set", "pairs", "NAME=VALUE", 'A value for all rows, such as "D=19.05 mm".'),
    Option(
        "column",
        "pairs",
        "NAME=HEADER",
        'A column\'s meaning, with its unit if the header has none: "T_sat=Temp [degC]".',
    ),
    Option("define", "pairs", "NAME=FORMULA", 'A quantity of your own, or another definition: "Ja=cp_l*dT/h_fg".'),
    Option("where", "list", "CONDITION", "Which rows: \"p_r < 0.8 and fluid != 'water'\"."),
    Option(
        "leave_out",
        "pairs",
        "ROW=REASON",
        'Rows to leave out, and why: "14=bubble in the line", "14-17=..." or, of joined files, "run-2.csv:14=...".',
    ),
    Option(
        "average",
        "list",
        "COLUMN|file|steady",
        "One point from each group of readings, from each file, or from each steady stretch of a log.",
    ),
    Option("steady", "pairs", "NAME=SIZE", 'How far a reading may move within a steady stretch: "T_tube_out=0.05 K".'),
    Option("window", "text", "TIME", 'The shortest steady stretch, such as "120 s". Default: found from the log.'),
    Option("fill", "list", "COLUMN", "Fill this column's blank cells from the row above."),
    Option(
        "properties_at",
        "text",
        "WHERE",
        "The temperature of the properties: saturation, film or bulk. Default: the case's choice.",
    ),
    Option(
        "property_source",
        "list",
        "[NAME=]LIBRARY",
        "The library to ask first, coolprop or thermo, for all properties or for one: mu_l=thermo.",
    ),
    Option(
        "fluid_table",
        "pairs",
        "FLUID=FILE",
        "A fluid from your own table of properties against temperature: R-515B=sheet.csv.",
    ),
    Option("exact_properties", "flag", "", "Call the property libraries for every row, with no interpolation."),
    Option("sheet", "text", "NAME", "The sheet of a workbook, by its name or its position from 1."),
    Option("range", "text", "B3:H40", "The cells that hold the table, such as B3:H40."),
    Option("transpose", "flag", "", "The quantities run down the side, and the runs across."),
    Option("header", "text", "ROW|none", "The row that holds the names, or none."),
    Option("separator", "text", "CHAR", "The separator of a text file."),
    Option("decimal", "text", ".|,", "The decimal mark."),
    Option("encoding", "text", "NAME", "The encoding of a text file."),
)
CONSTANTS = (
    Option("fix", "pairs", "NAME=VALUE", "Hold a constant: n=0.25."),
    Option("start", "pairs", "NAME=VALUE", "A starting value; it also makes the name a constant."),
    Option("bound", "pairs", "NAME=LOW:HIGH", "Keep a constant between two ends: m=-1:0."),
)
RESIDUAL = Option(
    "residual",
    "text",
    "KIND",
    "What is minimised: log, relative or absolute residuals. Default: log where the left side is positive.",
)
BY = Option(
    "by",
    "text",
    "COLUMN|none",
    "The column that tells rigs apart, or none. Default: the source column, if there is one.",
)
UNCERTAINTY = Option("uncertainty", "pairs", "NAME=SIZE", 'A standard uncertainty: "h=5%", "T_sat=0.1 K".')
SYSTEMATIC = Option(
    "systematic",
    "pairs",
    "NAME=SIZE",
    'A standard uncertainty common to all runs, such as a sensor\'s offset: "T_tube_in=0.1 K".',
)
SENSORS = (UNCERTAINTY, SYSTEMATIC)
LEVEL = Option("level", "number", "0.95", "The confidence level.")
SEED = Option("seed", "number", "N", "The seed of everything random. Default: 0.")
SAMPLES = Option("samples", "number", "N", "The count of bootstrap or Monte Carlo samples. Default: 2000.")
WORKERS = (
    Option("jobs", "number", "N", "Processes for resampling; -1 is one for each core."),
    Option("scheduler", "text", "ADDRESS", "Resample on the Dask cluster there. It needs the dask extra."),
)
OBJECTIVE = (
    RESIDUAL,
    Option(
        "estimator", "text", "NAME", "How to fit: least-squares (default), huber, cauchy, bisquare, mad, odr or mixed."
    ),
    Option(
        "weights",
        "text",
        "KIND",
        "What weights the rows: uncertainty, source (equal for each) or none. Default: uncertainty, if any is given.",
    ),
    *SENSORS,
    BY,
)
INTERVALS = Option(
    "intervals",
    "text",
    "METHOD",
    (
        "How intervals are found: t, jackknife, profile, bootstrap, row-jackknife, row-bootstrap or none. "
        "Default: jackknife with sources, else t."
    ),
)
INFERENCE = (
    INTERVALS,
    LEVEL,
    Option(
        "validate",
        "text",
        "SCHEME",
        "What cross-validation leaves out: source, fluid, 10-fold, row or none. Default: source, else 10-fold.",
    ),
    SEED,
    SAMPLES,
    *WORKERS,
)
FREE = Option("free", "list", "NAME,...", "Fit constants that would be held at their usual or published values.")
PLAN = Option(
    "plan", "number", "N", "Name the N further runs, or the better sensor, that would narrow the answer most."
)
RIG = (
    Option(
        "method",
        "text",
        "NAME",
        (
            "The kind of plot: classical, corrected, rose, briggs-young, khartabil-christensen, heat-flux or "
            "resistance. Default: as the table allows."
        ),
    ),
    Option("vary", "text", "SIDE", "tube, shell or both: whose flow was changed. Default: as the flows show."),
    Option(
        "tube",
        "text",
        "FORMULA",
        "The tube side's own formula, such as \"Nu = C * Re^n * Pr^0.4\", or a correlation's name.",
    ),
    Option("shell", "text", "FORMULA", "The same for the shell side."),
    Option("duty", "text", "SIDE", "mean (default), tube or shell: whose heat balance gives Q."),
)
KNOWN_SIDES = (
    Option(
        "tube",
        "text",
        "FORMULA|FILE",
        "What is known of the tube side: a correlation's name, a formula, or the JSON file of a Wilson plot.",
    ),
    *RIG[-2:],
)
SEARCH = (
    Option("base", "text", "CORRELATION", "Search for a correction factor to this published correlation."),
    Option("require", "list", "NAME,...", "Groups that every form must hold."),
    Option("fix", "pairs", "GROUP=VALUE", "Hold a group's exponent: Ra=1/4."),
    Option("bound", "pairs", "GROUP=LOW:HIGH", "Keep a group's exponent between two ends: Pr=0.3:0.4."),
    Option("rises", "list", "NAME,...", "Groups with which the target must rise."),
    Option("falls", "list", "NAME,...", "Groups with which it must fall."),
    Option(
        "limit",
        "pairs",
        "GROUP->END=VALUE",
        'What it must tend to at 0, 1 or inf: "Gz->0=3.66", "Re->inf=constant" or "x->0=dittus-boelter".',
    ),
    Option(
        "forms",
        "list",
        "NAME,...",
        "Besides power laws: offset, correction, blend, drift, regimes or composed; or power alone. Default: all.",
    ),
    Option(
        "groups",
        "text",
        "KIND",
        "units (build dimensionless groups) or columns (take them as they are). Default: units, if the data agree.",
    ),
    Option("max_constants", "number", "N", "The most constants in a form. Default: 10."),
    Option("budget", "number", "SECONDS", "When to stop and report what there is. Default: 120."),
    Option("resamples", "number", "N", "Searches that show how often each group is chosen. Default: 30."),
    Option("no_nested", "flag", "", "Skip the nested cross-validation of the whole search."),
    Option("keep_outliers", "flag", "", "Keep the rows that seem to be misprints."),
)
OUT = Option(
    "out",
    "list",
    "PATH",
    "Write the result as .html, .docx, .md, .tex, .py, .xlsx, .csv or .json, or its figures as .svg, .png or .pdf. "
    "There may be several.",
)
OWN = Option(
    "correlations", "list", "FILE.py", "A Python file of your own @wb.correlation functions. There may be several."
)
STYLE = (
    Option(
        "unit",
        "pairs",
        "NAME=UNIT",
        'The unit in which a quantity is shown and exported: "h=kW/(m2 K)". JSON stays SI.',
    ),
    Option("label", "pairs", "NAME=TEXT", 'What a quantity is called in figures and tables: "h=Coefficient".'),
    Option(
        "width",
        "text",
        "1|2|LENGTH",
        'The width of a figure: 1 journal column (90 mm), 2 columns (190 mm), or a length such as "120 mm".',
    ),
    Option("grey", "flag", "", "Draw figures without colour: series differ in marker, fill and dash."),
)
EACH = (
    Option(
        "each", "text", "COLUMN", "One fit for each value of this column, with a test of whether the constants differ."
    ),
    Option("share", "list", "NAME,...", "With --each: constants that all the fits have in common."),
)
PLOT = (
    Option(
        "each",
        "list",
        "COLUMN",
        "One series for each value of this column. Values close to each other count as one. There may be several.",
    ),
    Option(
        "model",
        "list",
        "MODEL",
        "Draw the curve of a published correlation, a formula or a saved fit. There may be several.",
    ),
    Option("log", "text", "x|y|xy", "Which axes are logarithmic."),
)
OUTPUTS = (
    OWN,
    *STYLE,
    OUT,
    Option("save_study", "text", "FILE.toml", "Write this command as a study file, for workbench run."),
)
REPRODUCE = (
    OWN,
    *STYLE,
    OUT,
    Option("pages", "text", "FOLDER", "A folder for a Markdown page on each paper, with figures and an index."),
)


class Command(NamedTuple):
    arguments: tuple[str, ...]
    options: tuple[Option, ...]

    @property
    def keys(self) -> tuple[str, ...]:
        return self.arguments + tuple(option.name for option in self.options)


COMMANDS = {
    "fit": Command(("file", "formula"), (*POINTS, *CONSTANTS, FREE, *EACH, *OBJECTIVE, *INFERENCE, *OUTPUTS)),
    "groups": Command(("file", "names"), (*POINTS, *SENSORS, *OUTPUTS)),
    "plot": Command(("file", "y", "x"), (*PLOT, *POINTS, CONSTANTS[0], *SENSORS, LEVEL, *OUTPUTS)),
    "check": Command(("file",), (*POINTS, *SENSORS, *OUTPUTS)),
    "reduce": Command(("file", "names"), (*KNOWN_SIDES, *POINTS, *SENSORS, LEVEL, SEED, SAMPLES, *WORKERS, *OUTPUTS)),
    "wilson": Command(
        ("file",),
        (
            *RIG,
            *(each for each in POINTS if each.name != "case"),
            *CONSTANTS,
            FREE,
            *SENSORS,
            PLAN,
            BY,
            INTERVALS,
            LEVEL,
            SEED,
            SAMPLES,
            *WORKERS,
            *OUTPUTS,
        ),
    ),
    "compare": Command(
        ("file", "names"), (*POINTS, *CONSTANTS, *SENSORS, BY, LEVEL, SEED, SAMPLES, *WORKERS, *OUTPUTS)
    ),
    "discover": Command(("file", "target", "names"), (*SEARCH, *POINTS, *SENSORS, BY, LEVEL, SEED, *WORKERS, *OUTPUTS)),
    "correlations": Command(("name",), (POINTS[0], *OUTPUTS)),
    "predict": Command(("model", "file"), (*POINTS, CONSTANTS[0], *SENSORS, LEVEL, *OUTPUTS)),
}
