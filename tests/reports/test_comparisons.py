"""The figures of the solver summary, the profiles and the views, against sums done by hand."""

import math

import pytest

from nucbench.reports import plots, printed, scaling, solvers


def level(kind="full", gap=0.0, seconds=1.0, k=2):
    return {
        "kind": kind,
        "k": k,
        "lower": 1 - gap,
        "upper": 1.0,
        "build_time": 7.0,
        "solve_time": seconds,
        "iterations": 5,
        "solver_status": "optimal",
    }


@pytest.fixture
def run(row):
    def make(solver, problem, *levels, **columns):
        asked = {"requested_solver": solver, "tensor_digest": problem, "time_limit": 9.9}
        return row(**asked, levels=list(levels), **columns)

    return make


def test_a_backend_gets_no_credit_for_a_face_or_for_its_own_status(run):
    rows = [run("weak", "p", level(gap=0.25), level("face")), run("good", "p", level())]
    assert rows[0]["status"] == "certified"
    columns = solvers.summary(rows)[0].columns
    assert columns["solver"] == ["good", "weak"] and columns["solved"] == ["1", "0"]
    assert columns["worst gap"] == ["0.0e+00", "2.5e-01"]
    assert columns["mean time"] == ["1.000", "9.900"]


def test_repeats_give_a_median_and_all_must_close_the_gap(run):
    rows = [run("a", "p", level(seconds=t), repeat=i) for i, t in enumerate([0.2, 0.3, 5.0])]
    rows += [run("a", "q", level(gap=gap), repeat=i) for i, gap in enumerate([0, 0, 0.5])]
    columns = solvers.summary(rows)[0].columns
    assert (columns["solved"], columns["problems"]) == (["1"], ["2"])
    assert columns["mean time"] == ["1.900"]  # sqrt(0.4 * 10) - 0.1


def test_failed_and_late_runs_are_unsolved_and_uncalled_backends_unjudged(run):
    rows = [run("a", "p", status="failed"), run("a", "q", level(seconds=11)), run("a", "matrix")]
    columns = solvers.summary(rows)[0].columns
    assert [columns[name] for name in ("solved", "problems", "no bound")] == [["0"], ["2"], ["1"]]


def test_profiles_span_folders_and_use_the_problems_that_all_were_given(run):
    rows = [
        run("a", p, level(seconds=t), folder="x") for p, t in zip("pqrs", [1, 4, 1, 1], strict=True)
    ]
    rows += [run("b", "p", level(seconds=3)), run("b", "q", level(seconds=2))]
    rows += [run("b", "r", level(gap=0.1, seconds=0.1))]
    assert solvers.performance_ratios(solvers.attempts(rows)) == {
        "a": [1, 2, 1],
        "b": [3, 1, math.inf],
    }
    assert "different problems" in solvers.summary(rows)[0].notes[-1]
    a, b = plots.plots(rows)[-1].panels[0].curves
    assert (a.x, a.y) == ([1, 2, 6], [2 / 3, 1, 1])
    assert (b.x, b.y) == ([1, 3, 6], [1 / 3, 2 / 3, 2 / 3])


def test_a_sweep_over_k_is_one_panel_of_checked_bounds(rows):
    (panel,) = plots.plots([row for row in rows if row["requested_k"]])[0].panels
    upper, lower = panel.curves
    assert lower.x == upper.x == [2, 3]
    assert [*lower.y, *upper.y] == pytest.approx([17.363612, *[17.39712] * 3], rel=2e-6)


def test_speed_ups_charge_the_limit_and_keep_compression_apart(row):
    def job(problem, method, time, status="certified", compress=False):
        asked = {"group": "compression", "time_limit": 100.0, "compress": compress}
        return row(tensor_digest=problem, method=method, time=time, status=status, **asked)

    rows = [job("p", "auto", 1, compress=True), job("p", "auto", 5), job("p", "paper", 10)]
    rows += [job("q", "auto", 2), job("q", "paper", 3, "bounded")]
    rows += [job("r", "auto", 4, "bounded"), job("r", "paper", 110)]
    rows += [job("s", "auto", 1, compress=True), job("s", "paper", 50)]
    table, _, means = scaling.tables(rows)
    assert table.columns["speed-up"] == ["", "2.00", "", "50.0*", "", "1.00*!", "", "", ""]
    assert table.columns["compression gain"] == ["5.00", *[""] * 8]
    assert means.rows == [
        ("compression", "speed-up", "3", "4.64", "1", "2.00"),
        ("compression", "compression gain", "1", "5.00", "1", "5.00"),
    ]


def test_an_interval_is_measured_against_its_reference(row):
    reference = {"lower": 10, "upper": 14}
    rows = [
        row(group="large", reference=reference, status="bounded", lower=lower, upper=lower + 1.0)
        for lower in (11.0, 15.0)
    ]
    fits, misses = (scaling.tables([one])[0] for one in rows)
    assert fits.columns["width"] == ["0.250"]
    assert "WRONG" not in str(fits.notes) and "WRONG" in str(misses.notes)


def test_a_disagreement_with_the_print_is_marked(row):
    references = [{"printed": "4.9001", "length": 4}, {"printed": "4.9004", "length": 3}]
    (table,) = printed.tables([row(reference=reference) for reference in [*references, {}]])
    assert table.columns["note"] == ["", "DIFFERS, longer", ""]
    assert "within 0.0001 of it: 1. Different: 1." in table.notes[-1]
