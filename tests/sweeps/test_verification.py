"""``verify`` catches a change to any stored copy, names the job, and repairs nothing."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

from nucbench import InputError
from nucbench.cli.main import main
from nucbench.sweeps import arrays
from nucbench.sweeps.folder import Folder, read_job
from nucbench.sweeps.storage import update_tables
from tests.cli.command import ROOT, snapshot


class Victim:
    """One job in a copy of the stored sample."""

    def __init__(self, path, capsys):
        shutil.copytree(ROOT / "tests" / "sweeps" / "released" / "format-1", path)
        self.folder, self.capsys = Folder(path), capsys
        norms = pd.read_parquet(self.folder.table("norms")).set_index("label")
        self.id, digest = norms.loc["cos_family n=3", ["job_id", "tensor_digest"]]
        self.file, self.tensor = self.folder.job(self.id), self.folder.tensor(digest)

    def edit(self, table, column, change):
        frame = pd.read_parquet(self.folder.table(table))
        index = frame.index[frame["job_id"] == self.id][0]
        frame.at[index, column] = change(frame.at[index, column])
        frame.to_parquet(self.folder.table(table))

    def forge(self, change):
        """Change the job's file and make the checksum and the tables agree with it."""
        record, proof = read_job(self.file)
        change(record["row"], proof)
        record["row"]["proof_digest"] = arrays.digest(proof)
        self.folder.create()
        self.folder.deliver(record, proof)
        update_tables(self.folder)

    def caught(self, cause, *words):
        before = snapshot(self.folder.path)
        assert main(["verify", str(self.folder.path), *words]) == 1
        out, err = self.capsys.readouterr()
        assert [line.split()[0] for line in out.splitlines() if "FAILS" in line] == [self.id]
        assert any(self.id in line and cause in line for line in err.splitlines()), err
        assert snapshot(self.folder.path) == before


@pytest.fixture
def victim(tmp_path, capsys):
    return Victim(tmp_path / "copy", capsys)


def nudged(number):
    return np.nextafter(number, np.inf)


@pytest.mark.parametrize(
    ("table", "column", "change"),
    [
        *[("norms", name, nudged) for name in ("lower", "upper", "norm", "gap", "residual", "tol")],
        *[("norms", name, lambda x: x + 1) for name in ("length", "k", "n", "m")],
        *[("norms", name, lambda x: np.nan) for name in ("lower", "upper")],
        ("norms", "status", lambda x: "failed"),
        ("norms", "field", lambda x: "complex"),
        ("norms", "shape", lambda x: "3x3"),
        ("norms", "norm_kind", lambda x: "spectral"),
        ("levels", "lower", nudged),
        ("decompositions", "weight", nudged),
        ("decompositions", "vectors_real", lambda x: [-vector for vector in x]),
        ("decompositions", "vectors_imag", lambda x: [vector + 1e-20 for vector in x]),
    ],
)
def test_a_changed_cell_is_caught(victim, table, column, change):
    victim.edit(table, column, change)
    victim.caught(column)


def test_tables_that_pandas_wrote_back_unchanged_still_hold(victim):
    victim.edit("norms", "lower", float)
    victim.edit("levels", "lower", float)
    victim.edit("decompositions", "weight", float)
    assert main(["verify", str(victim.folder.path)]) == 0


@pytest.mark.parametrize("table", ["norms", "decompositions"])
def test_a_deleted_row_is_caught(victim, table):
    frame = pd.read_parquet(victim.folder.table(table))
    frame[frame["job_id"] != victim.id].to_parquet(victim.folder.table(table))
    victim.caught(f"{table}.parquet has 0 rows")


def test_a_change_to_any_stored_array_is_caught(victim):
    for path in (victim.tensor, victim.file):
        original = arrays.load(path)
        for name, array in original.items():
            if array.dtype.kind == "f" and array.size:
                arrays.save(path, original | {name: nudged(array)})
                victim.caught("was stored")
        arrays.save(path, original)


@pytest.mark.parametrize("exact", ["exact=false", "exact=true"])
@pytest.mark.parametrize(
    ("cause", "change"),
    [
        ("lower", lambda row, proof: row.update(lower=row["upper"], norm=row["upper"], gap=0.0)),
        ("upper", lambda row, proof: row.update(dict.fromkeys(("lower", "norm", "upper"), 9.0))),
        ("upper", lambda row, proof: proof.update(weights=proof["weights"] * 0.999)),
        ("lower", lambda row, proof: proof.update(form=proof["form"][::-1])),
        ("status", lambda row, proof: row.update(tol=1e-17)),
        ("field", lambda row, proof: row.update(field="complex")),
        ("malformed", lambda row, proof: proof.update(header=np.array(json.dumps({})))),
    ],
)
def test_a_consistent_forgery_fails_the_mathematics(victim, cause, change, exact):
    victim.forge(change)
    victim.caught(cause, exact)


@pytest.mark.parametrize("part", ["file", "tensor"])
def test_a_truncated_or_missing_file_names_the_job(victim, part):
    path = getattr(victim, part)
    path.write_bytes(path.read_bytes()[:-40])
    victim.caught("truncated")
    path.unlink()
    victim.caught("missing")


def test_a_truncated_or_missing_table_fails(victim, capsys):
    path = victim.folder.table("decompositions")
    for damage in (lambda: path.write_bytes(b"PAR1"), path.unlink):
        damage()
        assert main(["verify", str(victim.folder.path)]) == 1
        assert "decompositions.parquet is" in capsys.readouterr().err


def test_a_row_that_the_exact_verifier_refuses_is_not_proved(victim, capsys, monkeypatch):
    def refuse(*data):
        raise InputError("too large")

    monkeypatch.setattr("nucbench.exact.verify", refuse)
    assert main(["verify", str(victim.folder.path), "exact=true"]) == 1
    out, err = capsys.readouterr()
    assert "not proved" in out and "holds" not in out and "[" not in out and "too large" in err
