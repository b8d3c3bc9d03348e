"""A result as a LaTeX document that compiles as it is, and whose parts can be pasted into a paper."""

from workbench.base.results import Result
from workbench.reporting.document import Block, Code, Facts, Findings, Formula, Grid, Lines, Text
from workbench.reporting.formats.latex import equation, escaped, paragraph
from workbench.reporting.pages import report_of

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=22mm]{geometry}
\usepackage{amsmath,graphicx}
\IfFileExists{booktabs.sty}{\usepackage{booktabs}}{\let\toprule\hline\let\midrule\hline\let\bottomrule\hline}
% Shrinks a table or an equation that is wider than the text.
\newcommand{\fitted}[1]{\resizebox{\ifdim\width>.94\linewidth.94\linewidth\else\width\fi}{!}{#1}}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\sloppy
\begin{document}"""
_ROWS_A_PAGE = 42
_LONG_EQUATION = 260


def _cell(text: str, align: str) -> str:
    signed = align == "r" and any(each.isdigit() for each in text)
    return paragraph(f" {text}".replace(" -", " −").replace("(-", "(−").strip() if signed else text)


def _table(grid: Grid) -> list[str]:
    lines = []
    for start in range(0, max(len(grid.rows), 1), _ROWS_A_PAGE):
        head, *rows = (
            " & ".join(map(_cell, row, grid.align)) + r" \\"
            for row in (grid.headers, *grid.rows[start : start + _ROWS_A_PAGE])
        )
        lines += [r"\begin{center}\fitted{%", rf"\begin{{tabular}}{{{grid.align}}}", r"\toprule", head, r"\midrule"]
        lines += [*rows, r"\bottomrule", r"\end{tabular}}", r"\end{center}"]
    more = (grid.total or 0) > len(grid.rows)
    return lines + [f"The first {len(grid.rows):,} of {grid.total:,}."] * more if more else lines


def _listed(environment: str, items: list[str]) -> list[str]:
    return [rf"\begin{{{environment}}}\itemsep0pt\parskip0pt", *items, rf"\end{{{environment}}}"] if items else []


def _body(block: Block) -> list[str]:
    if isinstance(block, Text):
        return [paragraph(block.text)]
    if isinstance(block, Code):
        lines = [escaped(line).replace("''", '"').replace("``", '"') for line in block.text.splitlines()]
        return [r"\begin{flushleft}\ttfamily\small", *(line + r"\par" for line in lines), r"\end{flushleft}"]
    if isinstance(block, Formula):
        text = equation(block.equation, block.digits)
        return [
            r"\begin{equation}",
            text if len(text) < _LONG_EQUATION else rf"\fitted{{$\displaystyle {text}$}}",
            r"\end{equation}",
        ]
    if isinstance(block, Facts):
        return _listed("description", [rf"\item[{{{escaped(label)}}}] {escaped(text)}" for label, text in block.pairs])
    if isinstance(block, Lines):
        return _listed("itemize", [rf"\item {escaped(line)}" for line in block.lines])
    if isinstance(block, Findings):
        items = [
            line
            for each in block.findings
            for line in (rf"\item[{each.code}] {escaped(each.message)}", *_body(Lines(each.details)))
        ]
        return _listed("description", items)
    return [line for part in block.in_parts() for line in _table(part)] if isinstance(block, Grid) else []


def to_latex(result: Result) -> str:
    document = report_of(result)
    parts = [_PREAMBLE, rf"\section*{{{escaped(document.title)}}}"]
    for block in document.blocks:
        if body := _body(block):
            parts.append("\n".join([rf"\subsection*{{{escaped(block.title)}}}"] * bool(block.title) + body))
    return "\n\n".join([*parts, "\\end{document}\n"])
