from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _at_the_root(monkeypatch: pytest.MonkeyPatch) -> None:
    """Tests name samples from the repository's root."""
    monkeypatch.chdir(Path(__file__).parents[3])
