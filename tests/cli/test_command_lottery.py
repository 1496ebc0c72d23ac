"""`evenhand lottery` and `evenhand audit`."""

import csv
import io
import json

import pytest
from command_helpers import ESTATE, in_process

import evenhand


def test_the_chances_published_first_are_those_of_the_draw_which_verifies(capsys, tmp_path):
    published = in_process(capsys, "lottery", ESTATE, "--format", "csv")
    chances = {
        (row["agent"], row["item"]): float(row["chance"])
        for row in csv.DictReader(io.StringIO(published.out))
    }
    assert "--seed" in published.err
    assert in_process(capsys, "lottery", ESTATE, "--seed", "4 8 15", "-o", tmp_path / "draw.json").status == 0
    saved = json.loads((tmp_path / "draw.json").read_text())
    shares = saved["fractional"]["shares"]
    assert chances == {(agent, item): share for agent in shares for item, share in shares[agent].items()}
    assert saved["seed"] == "4 8 15"
    assert saved["bundles"] == evenhand.lottery(evenhand.read_instance(ESTATE), seed="4 8 15").bundles
    verified = in_process(capsys, "verify", ESTATE, tmp_path / "draw.json")
    assert verified.status == 0
    assert "is not checked" in verified.out
    assert "on average" not in verified.out


@pytest.mark.parametrize("flags", [["--explain"], ["--format", "html"], ["--by", "item"]])
def test_what_needs_a_draw_is_refused_without_a_seed(capsys, flags):
    outcome = in_process(capsys, "lottery", ESTATE, *flags)
    assert (outcome.status, outcome.out) == (2, "")
    assert "add --seed" in outcome.err


@pytest.mark.parametrize("name", ["draw.csv", "draw.json", "draw.xlsx"])
def test_a_draw_can_be_audited_from_any_file_that_it_is_written_to(capsys, tmp_path, name):
    in_process(capsys, "lottery", ESTATE, "--seed", "1", "-o", tmp_path / name)
    outcome = in_process(capsys, "audit", ESTATE, tmp_path / name, "--format", "json")
    found = json.loads(outcome.out)
    assert (outcome.status, found["keeps_terms"], found["fractionally_pareto_optimal"]) == (0, True, True)


def test_an_audit_takes_the_terms_and_leaves_its_files_alone(capsys, tmp_path):
    (pairs := tmp_path / "will.csv").write_text("Ada,piano\nAda,car\n")
    outcome = in_process(capsys, "audit", ESTATE, pairs, "--max-items", "1", "--min-copies", "0")
    assert outcome.status == 0
    assert "breaks max_items for agent 'Ada'" in outcome.out
    assert "is also ALLOCATION" in in_process(capsys, "audit", ESTATE, pairs, "-o", pairs).err


def test_an_audit_of_rankings_compares_the_choices(capsys, tmp_path):
    (tmp_path / "c.csv").write_text("Name,First choice,Second choice\nAda,Art,Chess\nBen,Chess,Art\n")
    (tmp_path / "given.csv").write_text("Ada,Chess\nBen,Art\n")
    out = in_process(capsys, "audit", tmp_path / "c.csv", tmp_path / "given.csv").out
    assert out.splitlines()[-2:] == [
        "Here the 2 agents get 2 second choices.",
        "In the fairest allocation the 2 agents get 2 first choices.",
    ]
