from pathlib import Path

import pytest

from tests.cli.command import install


@pytest.fixture(scope="session")
def unruly(tmp_path_factory):
    """The import path that holds the misbehaving plugin."""
    source = (Path(__file__).parent / "unruly.py").read_text()
    return [install(tmp_path_factory.mktemp("site"), "unruly", source)]
