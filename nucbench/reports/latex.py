"""A LaTeX document in the layout of the paper's tables, for pdflatex."""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence

from nucbench.reports.document import Display, Report, Table, printable
from nucbench.reports.latex_text import escaped, number

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amssymb,float,graphicx}
% Shrinks a table that is wider than the text.
\newsavebox{\tablebox}
\newcommand{\fitted}[1]{\sbox{\tablebox}{#1}%
  \ifdim\wd\tablebox>\linewidth\resizebox{\linewidth}{!}{\usebox{\tablebox}}%
  \else\usebox{\tablebox}\fi}
\setlength{\belowcaptionskip}{6pt}
\setlength{\emergencystretch}{3em}
% Keeps a decomposition on the page of its heading.
\makeatletter\@beginparpenalty=10000\makeatother
\begin{document}"""

_HEADINGS = {"n": "$n$", "m": "$m$", "k": "$k$", "field": r"$\mathbb{F}$"}
_HEADINGS |= {"printed k": "printed $k$"}
_NORMS = {"nuclear": r"\ast", "spectral": r"\sigma"}
_FIELDS = {"real": r"$\mathbb{R}$", "complex": r"$\mathbb{C}$"}
_CENTRED = {"n", "m", "field", "k", "length", "printed k", "printed length"}
_CELL_WIDTH = 40
_PAGE_LINES = 38


def render(report: Report) -> str:
    parts = [_PREAMBLE, *map(_table, report.tables), *map(_display, report.displays)]
    return "\n\n".join([*parts, *map(_note, report.sources), r"\end{document}"]) + "\n"


def _table(table: Table) -> str:
    """Plain tabulars, which can be pasted anywhere: as many as the pages that it takes."""
    headings = [heading for heading in table.columns if heading not in table.summarised]
    norm = rf"$\|\mathcal{{A}}\|_{{{_NORMS[table.norm_kind]},\mathbb{{F}}}}$"
    special = _HEADINGS | {"norm": norm}
    top = [special.get(heading) or rf"\texttt{{{escaped(heading)}}}" for heading in headings]
    kinds = ("c" if h in _CENTRED else "r" if h in table.numeric else "l" for h in headings)
    begin = rf"\fitted{{\begin{{tabular}}{{|{'|'.join(kinds)}|}} \hline"
    rows = list(zip(*(_column(table, heading) for heading in headings), strict=True))
    lines = []
    for page, own in enumerate(_pages(rows)):
        lines += [r"\begin{table}[H]", r"\centering\renewcommand{\arraystretch}{1.15}"]
        lines += [r"\addtocounter{table}{-1}"] * bool(page)
        lines += [rf"\caption[]{{{escaped(table.title)}{', continued' * bool(page)}.}}", begin]
        lines += [rf"{' & '.join(row)} \\ \hline" for row in (top, *own)]
        lines += [r"\end{tabular}}", r"\end{table}"]
    return "\n\n".join(["\n".join(lines), *map(_note, table.notes)])


def _column(table: Table, heading: str) -> list[list[str]]:
    """The lines of each cell. Numbers are padded so that their decimal points line up."""
    texts = table.columns[heading]
    if heading not in table.numeric:
        return [_cell(text, heading) for text in texts]
    decimals = {t: len(t.partition(".")[2]) for t in texts if re.fullmatch(r"\d+\.\d+", t)}
    most = max(decimals.values(), default=0)
    pads = ["0" * (most - decimals.get(text, most)) for text in texts]
    return [
        [number(text) + (rf"\hphantom{{{pad}}}" if pad else "")]
        for text, pad in zip(texts, pads, strict=True)
    ]


def _cell(text: str, heading: str) -> list[str]:
    if heading == "field" and text in _FIELDS:
        return [_FIELDS[text]]
    if text == "-":
        return [number(text)]
    lines = textwrap.wrap(printable(text), _CELL_WIDTH, break_on_hyphens=False) or [""]
    return [escaped(line).replace(r"\allowbreak{}", "") for line in lines]


def _pages(rows: Sequence[Sequence[list[str]]]) -> Iterator[list[list[str]]]:
    """Parts of about equal height, so that none is a stub."""
    total = sum(max(map(len, row)) for row in rows)
    share = total / math.ceil(total / _PAGE_LINES)
    page: list[list[str]] = []
    used = 0
    for row in rows:
        if used >= share:
            yield page
            page, used = [], 0
        page.append([_stacked(lines) for lines in row])
        used += max(map(len, row))
    yield page


def _stacked(lines: Sequence[str]) -> str:
    if len(lines) == 1:
        return lines[0]
    return r"\begin{tabular}[t]{@{}l@{}}" + r" \\ ".join(lines) + r"\end{tabular}"


def _note(text: str) -> str:
    return rf"{{\small\noindent {escaped(text)}\par}}"


def _display(display: Display) -> str:
    lines = [rf"\subsubsection*{{{escaped(display.title)}}}", escaped(display.sentence)]
    formula = " \\\\\n".join(rf"$\displaystyle {line}$" for line in display.formula.latex)
    lines += [r"\begin{flushleft}", formula, r"\end{flushleft}"]
    if display.vectors:
        lines += [r"{\footnotesize\begin{verbatim}", *display.vectors, r"\end{verbatim}", "}"]
    return "\n".join(lines)
