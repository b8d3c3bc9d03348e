"""A document as Markdown."""

import re
from urllib.parse import quote

from workbench.base.results import Result
from workbench.formulas import render
from workbench.reporting.document import (
    Block,
    Code,
    Document,
    Facts,
    Findings,
    Formula,
    Grid,
    Lines,
    Picture,
    Text,
    Verdict,
)
from workbench.reporting.formats import latex
from workbench.reporting.pages import report_of
from workbench.reporting.typeset import converted, printable


def escaped(text: str) -> str:
    """Only what could act as markup is escaped, so that the source stays readable."""
    text = re.sub(r"&(?=#?\w+;)", "&amp;", printable(text).strip())
    text = re.sub(r"[\\`|$~]|(?<! )\*|\*(?! |$)|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)
    text = re.sub(r"<(?![ =])", "&lt;", text)
    if re.search(r"\][(\[:]|\[[\^!]", text):
        text = text.replace("[", r"\[").replace("]", r"\]")
    return re.sub(r"^(\d+(?=[.)]( |$))|(?=[#>]|[-+]( |$)|--))", r"\1\\", text) if text != "-" else text


def _typeset(text: str) -> str:
    return converted(escaped(text), lambda piece, _: piece, lambda kind, inner, _: f"<{kind}>{inner}</{kind}>")


def _fenced(text: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return "\n".join([fence + "text", *map(printable, text.splitlines()), fence])


def _more(shown: int, total: int) -> list[str]:
    return ["", f"The first {shown:,} of {total:,}."] if total > shown else []


def _body(block: Block) -> list[str]:
    if isinstance(block, Verdict):
        return [f"**{escaped(block.text)}**"]
    if isinstance(block, Text):
        return [_typeset(block.text)]
    if isinstance(block, Code):
        return [_fenced(block.text)]
    if isinstance(block, Formula):
        plain = f"{render(block.equation.left)} = {render(block.equation.right, block.digits)}"
        return ["$$", latex.equation(block.equation, block.digits), "$$", "", _fenced(plain)]
    if isinstance(block, Facts):
        return [f"- **{escaped(label)}**: {escaped(text)}" for label, text in block.pairs]
    if isinstance(block, Lines):
        return [f"- {escaped(line)}" for line in block.lines]
    if isinstance(block, Picture):
        words = escaped(block.caption)
        return [f"![{re.sub(r'[][]', '', words)}]({quote(block.path)})", "", words]
    if isinstance(block, Grid):
        head, *rows = ("| " + " | ".join(map(_typeset, row)) + " |" for row in (block.headers, *block.rows))
        rule = "|" + "|".join("---" if each == "l" else "--:" for each in block.align) + "|"
        return [head, rule, *rows, *_more(len(rows), block.total or 0)]
    assert isinstance(block, Findings)
    return [
        line
        for each in block.findings
        for line in (
            f"- **{each.code}** ({each.severity}): {escaped(each.message)}",
            *(f"  - {escaped(text)}" for text in each.details),
        )
    ]


def markdown_of(document: Document) -> str:
    parts = [f"# {escaped(document.title)}"]
    for block in document.blocks:
        if body := _body(block):
            parts += [*([f"## {escaped(block.title)}"] if block.title else []), "\n".join(body)]
    return "\n\n".join(parts) + "\n"


def to_markdown(result: Result) -> str:
    return markdown_of(report_of(result))
