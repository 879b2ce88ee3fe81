"""``report DIR... [format=...] [to=FILE]``: tables and plots from stored results."""

import sys
from collections.abc import Sequence
from pathlib import Path

from nucbench.cli.progress import say
from nucbench.errors import InputError, unknown
from nucbench.reports import contents, decompositions, jobs, latex, markdown, spreadsheet, text
from nucbench.reports.jobs import Row

_USAGE = """\
usage: nucbench report DIR... [format=FORMAT] [to=FILE] [show=PARTS] [style=STYLE] [plots=DIR]

Make tables and plots from one or more result folders.

  format  text, markdown, csv, latex or html; pdf or png for the plots alone
          (by default from the suffix of to=, else text)
  to      the file to write, in place of stdout
  show    any of norms,solvers,decompositions (by default all that suit; one for csv)
  style   decompositions as columns of vectors or as sums of powers: auto, columns or powers
  plots   a folder into which each plot is written too, as PDF and as PNG"""

_KEYS = ("format", "to", "show", "style", "plots")
_SUFFIXES = {
    ".txt": "text",
    ".md": "markdown",
    ".csv": "csv",
    ".tex": "latex",
    ".html": "html",
    ".pdf": "pdf",
    ".png": "png",
}
_IMAGES = ("pdf", "png")
_DOCUMENTS = {"text": text.render, "markdown": markdown.render, "latex": latex.render}


def run(arguments: list[str]) -> int:
    if {"-h", "--help"} & set(arguments):
        print(_USAGE)
        return 0
    folders, keys = _split(arguments)
    target = _target(keys["to"]) if "to" in keys else None
    implied = _SUFFIXES.get(target.suffix.lower(), "text") if target else "text"
    form = _choice("format", keys.get("format", implied), list(_SUFFIXES.values()))
    style = _choice("style", keys.get("style", "auto"), decompositions.STYLES)
    parts = [
        _choice("part", part, contents.PARTS) for part in keys.get("show", "").split(",") if part
    ]
    if form == "csv" and len(set(parts)) > 1:
        raise InputError(f"a CSV file holds one table; give show= one of {', '.join(parts)}")
    if form in _IMAGES and not target:
        raise InputError(f"format={form} needs a file: to=plots.{form}")
    plot_folder = _plot_folder(keys["plots"]) if "plots" in keys else None

    rows = jobs.read_rows(folders)
    content = _content(rows, form, parts, style)
    files = _plot_files(rows, plot_folder) if plot_folder else {}
    for path, data in (files | ({target: content} if target else {})).items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        say(f"wrote {path}")
    if not target:
        # Only plain text follows the terminal's encoding; the other formats are always UTF-8.
        encoding = sys.stdout.encoding if form == "text" else "utf-8"
        sys.stdout.flush()
        sys.stdout.buffer.write(content.decode().encode(encoding, "backslashreplace"))
    return 0


def _split(arguments: Sequence[str]) -> tuple[list[str], dict[str, str]]:
    folders, keys = [], {}
    for word in arguments:
        key, equals, value = word.partition("=")
        if equals and key in _KEYS:
            if key in keys:
                raise InputError(f"{key} is given twice")
            if not value:
                raise InputError(f"{key}= has no value")
            keys[key] = value
        elif (equals or word.startswith("-")) and "/" not in key and not Path(word).exists():
            raise unknown("key", key, _KEYS)
        else:
            folders.append(word)
    if not folders:
        raise InputError("report needs a result folder: report DIR... [format=latex] [to=FILE]")
    return folders, keys


def _choice(kind: str, given: str, choices: Sequence[str]) -> str:
    if given not in choices:
        raise unknown(kind, given, choices)
    return given


def _target(name: str) -> Path:
    path = Path(name).expanduser()
    if path.is_dir() or name.endswith("/"):
        raise InputError(
            f"to={name} is a folder; name a file, or write plots= for a folder of plots"
        )
    if path.suffix in (".parquet", ".npz") or path.name == "nucbench.json":
        raise InputError(f"to={name} is named like stored results, which a report never replaces")
    _check_folder(f"to={name}", path.parent)
    return path


def _plot_folder(name: str) -> Path:
    _check_folder(f"plots={name}", path := Path(name).expanduser())
    return path


def _check_folder(argument: str, folder: Path) -> None:
    for path in (folder, *folder.parents):
        if path.exists() and not path.is_dir():
            raise InputError(f"{argument} cannot be written, as {path} is a file")


def _content(rows: Sequence[Row], form: str, parts: Sequence[str], style: str) -> bytes:
    if form == "csv":
        return spreadsheet.render(rows, parts[0] if parts else "norms").encode()
    if form in _DOCUMENTS:
        return _DOCUMENTS[form](contents.report(rows, parts, style)).encode()
    from nucbench.reports import figures, page, plots

    if form == "html":
        return page.render(contents.report(rows, parts, style), plots.plots(rows)).encode()
    return figures.image(plots.some_plots(rows), form)


def _plot_files(rows: Sequence[Row], folder: Path) -> dict[Path, bytes]:
    from nucbench.reports import figures, plots

    return {
        folder / f"{plot.name}.{suffix}": figures.image([plot], suffix)
        for plot in plots.some_plots(rows)
        for suffix in _IMAGES
    }
