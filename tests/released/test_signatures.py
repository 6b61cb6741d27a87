"""Every call that a release accepted must still be accepted.

Each *-api.txt is public_api.txt as that release had it, and must never be edited.
"""

import re
from pathlib import Path

import pytest

from tests.test_public_api import public_api

RELEASES = sorted(Path(__file__).parent.glob("*-api.txt"))
# A fixed default that is now chosen from the inputs. The old value may still be given.
NOW_CHOSEN = {
    "svtext.monte_carlo": "steps=100",
    "svtext.conditional_monte_carlo": "steps=100",
    "svtext.fitting.estimate_hull_white": "per_year=252",
    "svtext.fitting.estimate_jump": "per_year=252",
    "svtext.fitting.estimate_markov": "per_year=252",
}


def parse(line):
    """The name, the positional arguments in order, and the set of keyword-only ones."""
    name, _, arguments = line.removesuffix(")").partition("(")
    before, after = (
        re.findall(r"[^, ]+", part) for part in arguments.partition("*")[::2]
    )
    return name, before, set(after)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_released_names_keep_their_arguments_and_gain_only_optional_ones(release):
    today = {name: rest for name, *rest in map(parse, public_api())}
    for name, positional, keywords in map(
        parse, release.read_text("utf-8").splitlines()
    ):
        if (old := NOW_CHOSEN.get(name)) in keywords:
            keywords = keywords - {old} | {old.partition("=")[0] + "=None"}
        ordered, named = today[name]
        assert ordered[: len(positional)] == positional, name
        assert keywords <= named, name
        added = [*ordered[len(positional) :], *named - keywords]
        assert all("=" in argument for argument in added), name
