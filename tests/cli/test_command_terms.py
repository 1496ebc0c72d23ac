"""The terms of real jobs, from the flags to a result that verifies."""

import json
import os
from pathlib import Path

import pytest
from command_helpers import in_process

import evenhand
from evenhand._report.document import checksum

VALUES = "Name,a,b,c\nAnn,5,3,1\nBob,4,4,1\nCy,1,2,6\n"
# Each term with bundles that break it and no other.
TERMS = {
    "may_close": ("--may-close b,c --min-copies b=2,c=2 --max-copies 3 --max-items 1", ["a", "a", "c"]),
    "max_size": ("--sizes a=3,b=1,c=1 --max-size Ann=2", ["a", "b", "c"]),
    "min_size": ("--sizes 3,1,1 --min-size Cy=2", ["a", "b", "c"]),
    "together": ("--together Ann,Bob --max-copies 2", ["a", "b", "c"]),
    "apart": ("--apart Ann,Bob --max-copies 3", ["a", "ab", "c"]),
    "linked": ("--linked a,b", ["a", "b", "c"]),
    "max_changes": ("--previous Ann=c,Cy=a --max-changes 1", ["a", "b", "c"]),
}
STORED = Path(__file__).parent / "format_3"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("v.csv").write_text(VALUES)
    return lambda line: in_process(capsys, *line.split())


def saved(name):
    return json.loads(Path(name).read_text())


@pytest.mark.parametrize("term", TERMS)
def test_a_term_is_saved_and_checked(run, term):
    flags, broken = TERMS[term]
    assert run(f"fairest v.csv {flags} -o r.json").status == 0
    status, out, _ = run("verify v.csv r.json")
    document = saved("r.json")
    assert (status, document["format_version"], term in document["terms"], term in out) == (0, 3, True, True)
    document["bundles"] = dict(zip(document["bundles"], map(list, broken), strict=True))
    Path("r.json").write_text(json.dumps(document | {"sha256": checksum(document)}))
    status, _, err = run("verify v.csv r.json")
    named = {"may_close": "min_copies"}.get(term, term)
    assert (status, named in err.replace("-", "_")) == (1, True), err


@pytest.mark.parametrize("ending", ["csv", "xlsx", "json"])
@pytest.mark.parametrize("sessions", ["", "--sessions am,pm --max-items 1 --max-repeats 1"])
def test_a_result_in_any_format_serves_as_previous(run, ending, sessions):
    run(f"fairest v.csv {sessions} --forbidden Cy=b -o first.{ending} -o before.json")
    flags = f"{sessions} --entitlements 9,1,1 --previous first.{ending} --max-changes 0"
    assert run(f"fairest v.csv {flags} -o r.json").status == 0
    assert saved("r.json")["bundles"] == saved("before.json")["bundles"]
    assert run("verify v.csv r.json").status == 0


def test_those_who_are_gone_are_named_and_those_who_move_are_listed(run):
    Path("old.csv").write_text("agent,item\nAnn,b\nBob,a\nCy,c\nDee,a\n")
    status, out, err = run("fairest v.csv --previous old.csv --forbidden Ann=b")
    assert (status, "without 'Dee', now gone" in err) == (0, True)
    assert "Cy" not in out.split("\n\n", 2)[2]


@pytest.mark.parametrize(
    "earlier", ["2.json", "1.json 2.json", "2.json 1.json", "1.csv 2.xlsx", "1.json 2.csv"]
)
def test_earlier_results_are_carried_over_once(run, earlier):
    run("fairest v.csv --chores -o 1.json -o 1.csv")
    run("fairest v.csv --chores --baselines 1.json -o 2.json -o 2.csv -o 2.xlsx")
    flags = " ".join(f"--baselines {name}" for name in earlier.split())
    assert run(f"fairest v.csv --chores {flags} -o 3.json").status == 0
    assert saved("3.json")["terms"]["baselines"] == saved("2.json")["scores"]


def test_added_scores_are_read_again_to_verify(run):
    Path("more.csv").write_text("agent,item,value\nCy,a,10\n")
    assert run("fairest v.csv --add more.csv=1/2 -o r.json").status == 0
    assert (saved("r.json")["reading"], run("verify v.csv r.json").status) == ({"add": {"more.csv": 0.5}}, 0)
    Path("more.csv").write_text("agent,item,value\nCy,a,11\n")
    assert run("verify v.csv r.json").status == 1


def test_a_result_does_not_replace_a_file_of_terms(run):
    run("fairest v.csv -o r.csv")
    status, _, err = run("fairest v.csv --previous r.csv -o r.csv")
    assert (status, "--previous" in err) == (2, True)


def test_the_terms_in_a_json_file_are_checked_against_it(run):
    terms = {"sessions": ["am", "pm"], "max_repeats": 1, "may_close": True, "apart": [["Ann", "Bob"]]}
    values = {"Ann": {"a": 2, "b": 1}, "Bob": {"a": 1, "b": 3, "b (pm)": 0}}
    Path("v.json").write_text(json.dumps({"valuations": values, "forbidden": {"Ann": [["a", "am"]]}} | terms))
    assert run("fairest v.json --forbidden Bob=a -o r.json").status == 0
    assert run("verify v.json r.json").status == 0
    Path("v.json").write_text(Path("v.json").read_text().replace('"max_repeats": 1', '"max_repeats": 2'))
    assert "'max_repeats' is not what the file states" in run("verify v.json r.json").err


@pytest.mark.parametrize(
    ("values", "name"),
    [
        ("values.csv", "sizes"),
        ("values.csv", "changes"),
        ("values.csv", "added"),
        ("choices.csv", "sessions"),
        ("estate.csv", "payments"),
        ("estate.csv", "limited"),
        ("values.csv", "lottery"),
    ],
)
def test_results_of_format_3_still_verify(capsys, values, name):
    """These files were written by the release that brought format 3. Never regenerate them."""
    result = STORED / f"{name}.result.json"
    assert json.loads(result.read_text())["format_version"] == 3
    assert in_process(capsys, "verify", STORED / values, result).status == 0


def test_saved_payments_and_draws_of_format_3_still_open():
    estate = evenhand.read_instance(STORED / "estate.csv", ignore=["savings"])
    assert evenhand.read_result(STORED / "payments.result.json", estate).payments.tolist() == [-230, 130, 160]
    assert evenhand.read_result(STORED / "limited.result.json", estate).payments.min() == -100
    draw = evenhand.read_result(STORED / "lottery.result.json", evenhand.read_instance(STORED / "values.csv"))
    assert draw.seed == "1 March"
    assert draw.fractional.shares.sum(axis=0).tolist() == pytest.approx([1, 1, 1, 1])


@pytest.mark.skipif(os.name != "posix", reason="needs /dev/fd")
def test_a_pipe_can_serve_several_terms(run):
    reader, writer = os.pipe()
    os.write(writer, b"Name,Min,Max\nAnn,1,1\nBob,1,1\nCy,1,1\n")
    os.close(writer)
    status, _, err = run(
        f"fairest v.csv --min-copies 0 --min-items /dev/fd/{reader} --max-items /dev/fd/{reader}"
    )
    os.close(reader)
    assert status == 0, err
