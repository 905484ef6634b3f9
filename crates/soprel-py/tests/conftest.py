import random
from pathlib import Path

import pytest

import soprel

ROOT = Path(__file__).parents[3]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def models():
    return ROOT / "examples" / "models"


@pytest.fixture
def station(models):
    return soprel.read(models / "station.xml")


@pytest.fixture
def pumps():
    return soprel.Formula(
        [["valve"], ["pump", "spare"]], {"valve": 0.5, "pump": 0.25, "spare": 0.5}
    )


@pytest.fixture(scope="session")
def hard():
    """A formula without structure, which no engine finishes."""
    draws = random.Random(1)
    names = [f"x{number}" for number in range(300)]
    return soprel.Formula([draws.sample(names, 5) for _ in range(3000)], default_probability=0.2)
