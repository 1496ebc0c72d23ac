"""What the command says of a file, and the commands that it offers."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from command_helpers import in_process

SHAPES = Path(__file__).parents[1] / "files" / "shapes"
EARLIER = Path(__file__).parent / "misread"
# How many agents the file has, under every command that is offered for it.
OFFERED = {
    **{"asset-rows.csv": 2, "availability-01.csv": 3, "counts-margins.csv": 3, "covariates.csv": 3},
    **{"covariates.csv --ignore dept": 3, "durations.json": 2, "hotcrp-topics.csv": 2, "merit-column.csv": 4},
    **{"per-day.csv": 2, "preassigned.csv --max-copies preassigned-seats.csv": 3, "workloads.csv": 2},
    **{"tiers.csv --max-copies 4": 4, "two-headers-survey.csv": 3},
}


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    shutil.copytree(SHAPES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: in_process(capsys, *arguments)


def offered(err):
    return [shlex.split(line) for line in re.findall(r"^    evenhand (.*)", err, re.MULTILINE)]


@pytest.mark.parametrize("command", OFFERED)
def test_each_offered_command_runs_and_loses_nobody(run, command):
    commands = offered(run("fairest", *command.split(), "-q").err)
    assert commands
    for words in commands:
        assert run(*words, "-o", "result.json").status == 0
        assert len(json.loads(Path("result.json").read_text())["agents"]) == OFFERED[command]
        assert run("verify", words[1], "result.json").status == 0


def test_no_other_sample_raises_a_doubt(run):
    plain = {path.name for path in SHAPES.iterdir()} - {command.split()[0] for command in OFFERED}
    for name in sorted(plain - {"preassigned-seats.csv"}):
        assert (name, *run("fairest", name, "-q", "--min-copies", 0, "--max-copies", 4)[::2]) == (name, 0, "")


def test_every_column_and_row_is_used_or_named(run):
    assert run("fairest", "lime-incomplete.csv").err.splitlines()[-2:] == [
        "  left out: columns A ('Response ID') and B ('Date submitted'); columns C ('Last page'), "
        "D ('Start language') and E ('Seed'); rows 5 and 6 (never submitted)",
        "  so Ada ranks Robotics > Pottery > Chess",
    ]


def test_an_offer_replaces_the_flag_that_it_changes(run):
    Path("v.csv").write_text("Name,a,b,x,-y\nAnn,1,,no,hm\nBob,7,4,no,ah")
    [words] = offered(run("fairest", "v.csv", "--ignore=x", "--missing", "forbidden").err)
    assert words == ["fairest", "v.csv", "--missing", "forbidden", "--ignore", "x", "--ignore=-y"]


@pytest.mark.parametrize("name", ["class-first", "hotcrp-100", "qualtrics-slider"])
def test_verify_says_that_an_earlier_release_misread_the_file(run, name):
    status, _, err = run("verify", f"{name}.csv", EARLIER / f"{name}.result.json")
    assert (status, "Earlier releases misread this file" in err) == (1, True)


def test_a_result_that_names_people_by_their_family_name_verifies(run):
    assert run("verify", EARLIER / "families.csv", EARLIER / "families.result.json").status == 0


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Name,house,car\nAda,1250001,0.5\nBen,7,9\n", "Ada values house at 1,250,001 and car at 0.5"),
        ("agent,item,value\n7,1,2\n7,2,1\n8,1,3\n8,2,3\n", "agent 7 values item 1 at 2 and item 2 at 1"),
    ],
)
def test_the_first_agent_is_shown_with_whole_amounts_and_no_bare_ids(capsys, tmp_path, text, said):
    (tmp_path / "v.csv").write_text(text)
    assert said in in_process(capsys, "fairest", tmp_path / "v.csv").err
