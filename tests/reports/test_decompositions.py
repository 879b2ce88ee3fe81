"""What is printed, read as a reader would, adds up to the tensor."""

import re
from functools import reduce

import numpy as np
import pytest

from nucbench.reports import decompositions
from nucbench.sweeps.arrays import load_tensor


def outer(vectors):
    return reduce(np.multiply.outer, vectors)


def scale(display):
    found = re.match(r"\S+ / (\S+) =", display.lines[0])
    return float(found[1]) if found else 1.0


def from_columns(display, order):
    vectors = {}
    for words in filter(None, map(str.split, display.vectors)):
        if words[0].startswith("u"):
            names = words
            continue
        for name, word in zip(names, words, strict=True):
            vectors.setdefault(name, []).append(complex(word.replace("i", "j")))
    subtracted = re.search(r"- sum\(i=(\d+)", display.lines[0])
    total = 0
    for i in {int(name.partition("_")[2]) for name in vectors}:
        sign = -1 if subtracted and i >= int(subtracted[1]) else 1
        modes = [vectors.get(f"u_{i}") or vectors[f"u{j + 1}_{i}"] for j in range(order)]
        total = total + sign * outer(modes)
    return total * scale(display)


def test_columns_and_powers_add_up_to_the_tensor(mixed, rows):
    nuclear = [row for row in rows if row["length"] and row["norm_kind"] == "nuclear"]
    assert {row["case"] for row in nuclear} == {"real_odd", "real_even", "complex", "nonsymmetric"}
    for row in nuclear:
        tensor = np.asarray(load_tensor(mixed / "tensors" / f"{row['tensor_digest']}.npz"))
        (display,) = decompositions.displays([row], "columns")
        assert np.abs(from_columns(display, row["m"]) - tensor).max() < 5e-4 * row["upper"]
        if row["symmetric"]:
            (display,) = decompositions.displays([row], "powers")
            x = np.linspace(0.3, 0.7, row["n"])
            written = " ".join(display.lines).partition("=")[2].replace("^", "**").replace("i", "j")
            value = eval(written, {f"x{j + 1}": entry for j, entry in enumerate(x)})
            expected = (tensor * outer([x] * row["m"])).sum()
            assert abs(value * scale(display) - expected) < 1e-3 * row["upper"]


def test_cos_family_has_the_vectors_that_the_paper_prints(rows):
    (display,) = decompositions.displays([r for r in rows if r["label"] == "cos_family n=3"])
    assert display.lines[0] == "A = sum(i=1..2) (u_i)^4 - sum(i=3..4) (u_i)^4"
    first = [abs(float(word)) for word in display.vectors[1].split()]
    assert sorted(first[:2]) + sorted(first[2:]) == pytest.approx(
        [0.0261, 0.9989, 0.6615, 1.0988], abs=2e-4
    )


def test_only_a_certified_decomposition_is_called_nuclear(rows):
    bounded, certified = [row for row in rows if row["tensor"] == "random_symmetric"]
    assert "A nuclear" not in decompositions.displays([bounded])[0].sentence
    assert "A nuclear" in decompositions.displays([bounded, certified])[0].sentence


def test_a_long_decomposition_is_listed_on_request(row, rows):
    long = row(terms=rows[0]["terms"] * 300, length=1200)
    assert "show=decompositions" in decompositions.displays([long])[0].vectors[0]
    lines = decompositions.displays([long], whole=True)[0].vectors
    assert len(re.findall(r"\d\.\d{4}", " ".join(lines))) == 2400
    assert max(map(len, lines)) <= 100
