"""What is plotted: time against size, both bounds against k, and performance profiles."""

import math
from collections.abc import Hashable, Iterator, Sequence
from decimal import Decimal
from statistics import median

from nucbench.errors import InputError
from nucbench.reports import contents, jobs, solvers
from nucbench.reports.figures import MOST_CURVES, Curve, Panel, Plot
from nucbench.reports.jobs import Row

MOST_PANELS = 9


def plots(rows: Sequence[Row]) -> list[Plot]:
    """Every plot for which the rows have data."""
    bounded = [row for row in rows if row["status"] != "failed"]
    found = [_times(bounded, "n"), _times(bounded, "m"), _bounds(bounded), _profiles(rows)]
    return [plot for plot in found if plot.panels]


def some_plots(rows: Sequence[Row]) -> list[Plot]:
    """The same, for a request that cannot do without any."""
    if not (found := plots(rows)):
        raise InputError("there is nothing to plot, as every job failed")
    return found


def _first(panels: Sequence[Panel], caption: str) -> tuple[Sequence[Panel], str]:
    more = f" Of {len(panels)} panels, {MOST_PANELS} are shown." * (len(panels) > MOST_PANELS)
    return panels[:MOST_PANELS], caption + more


def _times(rows: Sequence[Row], size: str) -> Plot:
    parts = jobs.grouped(
        (row for row in rows if jobs.size(row, size)), lambda row: (row["experiment"], row["group"])
    )
    panels, caption = _first(
        [panel for own in parts.values() for panel in _time_panels(own, size)],
        "Each point is the median over seeds and repeats, and is hollow unless all are certified.",
    )
    return Plot(f"time_against_{size}", f"Time against {size}", caption, "time", panels)


def _time_panels(rows: Sequence[Row], size: str) -> Iterator[Panel]:
    pooled = {size, "shape", "seed", "repeat", "time_limit"}

    def series(row: Row) -> Hashable:
        kept = tuple(sorted(pair for pair in jobs.settings(row).items() if pair[0] not in pooled))
        # Where a shape sets both n and m, the other one must still stay fixed.
        return kept, row["m" if size == "n" else "n"] if "shape" in row["options"] else None

    alike = [
        jobs.grouped(own, lambda r: jobs.size(r, size))
        for own in jobs.grouped(rows, series).values()
    ]
    alike = [dict(sorted(points.items())) for points in alike if len(points) > 1]
    if len(alike) > MOST_CURVES:
        parts = list(jobs.grouped(alike, lambda points: _sample(points)["tensor"]).values())
    else:
        parts = [alike]
    for part in parts:
        for start in range(0, len(part), MOST_CURVES):
            yield _time_panel(part[start : start + MOST_CURVES], size, pooled)


def _sample(points: dict[int, list[Row]]) -> Row:
    return next(iter(points.values()))[0]


def _time_panel(alike: Sequence[dict[int, list[Row]]], size: str, pooled: set[str]) -> Panel:
    samples = [_sample(points) for points in alike]
    columns, first = jobs.differing(samples, pooled), samples[0]
    bare = ("tensor", "field", "solver", "solver.backend", "kind")
    curves = [
        Curve(
            ", ".join(
                cells[index] if heading in bare else f"{heading}={cells[index]}"
                for heading, cells in columns.items()
                if cells[index] != "-"
            ),
            list(points),
            [max(median(row["time"] for row in own), 1e-6) for own in points.values()],
            [any(row["status"] != "certified" for row in own) for own in points.values()],
        )
        for index, points in enumerate(alike)
    ]
    shared = [first[name] for name in ("group", "tensor", "field") if name not in columns]
    other = "m" if size == "n" else "n"
    if other in first["options"] and other not in columns:
        shared.append(f"{other}={first['options'][other]}")
    return Panel(", ".join(dict.fromkeys(filter(None, shared))), size, "seconds", curves)


def bounds_by_order(rows: Sequence[Row]) -> dict[int, tuple[float, float]]:
    """The best checked bounds that these jobs had once they were done with each k."""
    found: dict[int, tuple[float, float]] = {}
    for row in rows:
        # A job's last search may follow its last level.
        last = max((level["k"] for level in row["levels"]), default=row["k"])
        for level in (*row["levels"], {**row, "k": last}):
            ends = level["lower"], level["upper"]
            if None not in ends and all(map(math.isfinite, ends)):
                lower, upper = found.get(level["k"], ends)
                found[level["k"]] = max(lower, ends[0]), min(upper, ends[1])
    return dict(sorted(found.items()))


def _bounds(rows: Sequence[Row]) -> Plot:
    # Each method has a hierarchy of its own, and so its own k.
    varying = ("requested_k", "solver")
    alike = list(jobs.grouped(rows, lambda row: jobs.problem(row, *varying)).values())
    alike = [own for own in alike if len(bounds_by_order(own)) > 1] or alike
    unnamed = (*varying, "repeat", "folder", "experiment", "group", "time_limit")
    names = jobs.names([own[0] for own in alike], unnamed)
    panels, caption = _first(
        [_bounds_panel(own, name) for own, name in zip(alike, names, strict=True)],
        "The best checked bounds after each relaxation order. If any problem took several "
        "orders, only such problems are drawn.",
    )
    return Plot("bounds_against_k", "Both bounds against k", caption, "bounds", panels)


def _bounds_panel(rows: Sequence[Row], name: str) -> Panel:
    bounds, label = bounds_by_order(rows), f"{rows[0]['norm_kind']} norm"
    exponent = Decimal(max(upper for _, upper in bounds.values())).adjusted()
    exponent = exponent if abs(exponent) > 3 else 0
    curves = [
        Curve(end, list(bounds), [float(Decimal(b[i]).scaleb(-exponent)) for b in bounds.values()])
        for i, end in ((1, "upper"), (0, "lower"))
    ]
    return Panel(name, "k", f"{label} / 1e{exponent:+d}" if exponent else label, curves)


def profile(ratios: Sequence[float], end: float) -> tuple[list[float], list[float]]:
    """The corners of the share of problems with ratio at most tau, from tau = 1 to ``end``."""
    corners = sorted({1.0, end, *filter(math.isfinite, ratios)})
    return corners, [sum(ratio <= tau for ratio in ratios) / len(ratios) for tau in corners]


def _profiles(rows: Sequence[Row]) -> Plot:
    panels = []
    for name, own in contents.experiments(rows).items():
        ratios = solvers.performance_ratios(solvers.attempts(own))
        if len(ratios) > 1:
            finite = [ratio for some in ratios.values() for ratio in some if math.isfinite(ratio)]
            end = 2 * max(finite, default=1.0)
            curves = [Curve(solver, *profile(some, end)) for solver, some in ratios.items()]
            count = f"problems: {len(next(iter(ratios.values())))}"
            title = f"{name} ({count})" if name else count
            panels.append(Panel(title, "time / best time", "share of problems solved", curves))
    caption = (
        "The share of problems that each solver solved within a multiple of the best time, over "
        "the problems that all were given (Dolan and Moré)."
    )
    return Plot("performance_profile", "Performance profiles", caption, "profile", panels)
