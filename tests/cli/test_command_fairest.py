"""`evenhand fairest`, and the saved results that it writes."""

import json
from pathlib import Path

import pytest
from command_helpers import ESTATE, in_process

import evenhand
from evenhand._report.document import checksum

STORED = Path(__file__).parent / "format_2"
VALUES = {"Ann": {"a": 8, "b": 7, "c": 6, "d": 5, "e": 4}, "Bob": {"a": 9, "b": 5, "c": 7, "d": 4, "e": 4}}
TERMS = {
    "required": {"Bob": ["e"]},
    "groups": {"big": evenhand.Group(["a", "b", "c"], min_items={"Ann": 1}, max_copies=3)},
    "conflicts": [("a", "b")],
}


@pytest.fixture
def verify(capsys, tmp_path):
    def run(document):
        (tmp_path / "v.json").write_text(json.dumps(VALUES))
        (tmp_path / "r.json").write_text(json.dumps(document | {"sha256": checksum(document)}))
        return in_process(capsys, "verify", tmp_path / "v.json", tmp_path / "r.json")

    return run


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--rule egalitarian --seed -4 --threads 1",
        "--normalize --entitlements Ada=2 --forbidden Ben=car",
        "--max-items 2 --min-copies 0 --max-copies 2 --time-limit 5",
        "--max-items 1 --min-copies 0",
    ],
)
def test_a_result_is_exact_and_verifies(capsys, tmp_path, flags):
    saved = tmp_path / "r.json"
    assert (
        in_process(
            capsys, "fairest", ESTATE, *flags.split(), "-o", saved, "--plot", tmp_path / "p.svg"
        ).status
        == 0
    )
    document = json.loads(saved.read_text())
    assert (document["exact"], document["optimal"]) == (True, True)
    status, out, _ = in_process(capsys, "verify", ESTATE, saved)
    assert (status, "proved to be the fairest" in out, "within one item" in out) == (0, True, False)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--rule proportional", "invalid choice"),
        ("--time-limit -1", "seconds"),
        ("--rule nash", "goods only"),
    ],
)
def test_mistakes_in_flags(capsys, flags, message):
    status, _, err = in_process(capsys, "fairest", ESTATE, *flags.split())
    assert (status, message in err) == (2, True)


@pytest.mark.parametrize("rule", ["leximin", "egalitarian", "nash"])
def test_every_term_is_saved_and_reported(verify, rule):
    status, out, _ = verify(evenhand.fairest(VALUES, rule=rule, **TERMS).to_dict())
    assert status == 0
    for line in "required: Bob=e", "conflicts: a with b", "group big: a, b and c; min_items Ann=1 and Bob=0":
        assert line in out


def test_only_what_format_1_cannot_hold_is_written_in_format_2(verify):
    assert evenhand.allocate(VALUES).to_dict()["format_version"] == 1
    promised = evenhand.allocate(VALUES, required=TERMS["required"]).to_dict()
    assert (promised["format_version"], verify(promised).status) == (2, 0)


@pytest.mark.parametrize(
    ("values", "name"),
    [
        ("values.csv", "leximin"),
        ("values.csv", "egalitarian"),
        ("values.csv", "nash"),
        ("values.csv", "terms"),
        ("values.csv", "required"),
        ("choices.csv", "choices"),
        ("places.csv", "places"),
        ("bids.csv", "bids"),
    ],
)
def test_results_of_format_2_still_verify(capsys, values, name):
    """These files were written by the release that brought format 2. Never regenerate them."""
    saved = STORED / f"{name}.result.json"
    assert json.loads(saved.read_text())["format_version"] == 2
    assert in_process(capsys, "verify", STORED / values, saved).status == 0


@pytest.mark.parametrize("rule", ["leximin", "egalitarian", "nash"])
def test_a_false_claim_to_be_exact_fails(verify, rule):
    lopsided = evenhand.fairest(VALUES, rule=rule, required={"Ann": ["a", "b", "c", "d"]}).to_dict()
    del lopsided["terms"]["required"]
    lopsided |= {"fractional": None, "bound": None, "pareto_optimal": False}
    lopsided["proof"] = {"within_one_item": False, "search_steps": 1000}
    assert verify(lopsided | {"exact": False, "optimal": False}).status == 0
    status, _, err = verify(lopsided)
    assert (status, "is claimed" in err) == (1, True)


@pytest.mark.parametrize("junk", [[[]], {"Ann": {}}, {"big": {"items": 3}}, 10**400, "x"])
@pytest.mark.parametrize("name", TERMS)
def test_junk_for_a_term_is_no_crash(verify, name, junk):
    document = evenhand.fairest(VALUES, **TERMS).to_dict()
    document["terms"][name] = junk
    assert verify(document).status == 1


def test_a_rule_is_named_as_its_flag(capsys):
    assert "--rule nash is for goods only" in in_process(capsys, "fairest", ESTATE, "--rule", "nash").err


def test_verify_shows_one_figure_for_the_bound(capsys, tmp_path):
    in_process(capsys, "fairest", ESTATE, "-o", tmp_path / "r.json")
    out = in_process(capsys, "verify", ESTATE, tmp_path / "r.json").out
    assert "bound 46.28" in out
    assert "has a minimum above 46.28" in out
    assert "not a saved result" in in_process(capsys, "verify", tmp_path / "r.json", ESTATE).err
