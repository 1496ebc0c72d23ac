"""Conference systems' exports and PrefLib's files."""

import re

import numpy as np
import pytest
from reading_helpers import SAMPLES, rankings_of, read, values_of

from evenhand import InputError, read_instance

NO = -np.inf


def test_easychair():
    path = SAMPLES / "bids_easychair.csv"
    instance = read_instance(path)
    assert (instance.agents, instance.items) == (("Ada Ito", "Ben Jha", "Cleo Kim"), ("11", "12", "15"))
    assert values_of(instance) == [[2, 1, NO], [2, 0, 1], [NO, 2, 0]]
    instance = read_instance(path, words={"yes": 5}, missing="forbidden", transpose=True)
    assert values_of(instance) == [[5, 5, NO], [1, NO, 5], [NO, 1, NO]]


@pytest.mark.parametrize("columns", [None, ["email", "paper", "preference"]])
def test_hotcrp(columns):
    instance = read_instance(SAMPLES / "bids_hotcrp.csv", columns=columns)
    assert instance.agents[0] == ("a@example.org" if columns else "Ada Ito")
    assert values_of(instance) == [[20, 5, NO], [20, 0, 5], [NO, 20, -10]]


def test_reviewers_of_one_name_and_expertise(tmp_path):
    text = "paper,title,first,last,email,preference\n"
    text += "1,T,Li,Wu,a@x.org,20X\n1,T,Li,Wu,b@x.org,-3\n2,U,,,c@x.org,1"
    instance = read(tmp_path, text)
    assert instance.agents == ("Li Wu (a@x.org)", "Li Wu (b@x.org)", "c@x.org")
    assert values_of(instance) == [[20, 0], [-3, 0], [0, 1]]


def test_columns_picks_three_of_many(tmp_path):
    text = "when,lot,note,who,offer\n1,car,hm,Ann,5\n2,car,,Bob,3\n3,boat,,Ann,1\n"
    for columns in (["who", "LOT", "offer"], ["D", "B", "E"]):
        instance = read(tmp_path, text, columns=columns, missing="zero")
        assert (instance.agents, instance.items) == (("Ann", "Bob"), ("car", "boat"))
        assert values_of(instance) == [[5, 1], [3, 0]]
    with pytest.raises(InputError, match="did you mean 'offer'"):
        read(tmp_path, text, columns=["who", "lot", "ofer"])


def preflib(kind, votes, categories=()):
    lines = [f"DATA TYPE: {kind}", "NUMBER ALTERNATIVES: 3", "NUMBER VOTERS: 3"]
    lines += [f"ALTERNATIVE NAME {at}: {name}" for at, name in enumerate(["a", "b: 1, 2", "c"], 1)]
    lines += [f"NUMBER CATEGORIES: {len(categories)}"] * bool(categories)
    lines += [f"CATEGORY NAME {at}: {name}" for at, name in enumerate(categories, 1)]
    return "".join(f"# {line}\n" for line in lines) + votes


@pytest.mark.parametrize("name", ["v.toi", "v.txt"])
def test_preflib_orders(tmp_path, name):
    instance = read(tmp_path, preflib("toi", "2: 3, {1, 2}\n1: 1\n"), name)
    tied = ["c", {"a", "b: 1, 2"}]
    assert rankings_of(instance) == {"voter 1": tied, "voter 2": tied, "voter 3": ["a"]}
    assert instance.max_items.tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("categories", "votes", "options", "row"),
    [
        (["Yes", "Maybe", "No"], "3: 2,{},1", {}, [0, 2, NO]),
        (["Yes", "Maybe", "No"], "3: 2,{},1", {"missing": "zero", "words": {"yes": 7}}, [0, 7, 0]),
        (["Yes", "Maybe", "Conflict"], "3: {},1,2", {}, [1, NO, 0]),
        (["Yes", "Maybe", "No answer", "Conflict"], "3: 3,{},1,2", {}, [0, NO, 2]),
        (["Approved"], "3: {1,3}", {}, [1, 0, 1]),
    ],
)
def test_preflib_categories(tmp_path, categories, votes, options, row):
    instance = read(tmp_path, preflib("cat", votes, categories), "v.cat", min_copies=0, **options)
    assert values_of(instance) == [row] * 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (preflib("soi", "3: 1,4"), "line 7 has alternative 4"),
        (preflib("soi", "3: 1,1"), "an alternative twice"),
        (preflib("soi", "3: 1 2"), "line 7 is not a count"),
        (preflib("soc", "3: 1,2"), "2 of 3 alternatives"),
        (preflib("soi", "2: 1,2"), "NUMBER VOTERS is 3, but the lines count 2"),
        (preflib("soi", "999999999: 1"), "too large"),
        (preflib("soi", f"{10**30}: 1"), "the count of voters on line 7 is too large"),
        (preflib("wmd", "1,2,0.5"), "'wmd' is not read"),
        (preflib("cat", "3: 1", ["Yes", "No"]), "has 1 categories, not 2"),
        ("3\n1,a\n2,b\n", "# NUMBER ALTERNATIVES: N"),
    ],
)
def test_faults_in_preflib_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(tmp_path, text, "v.soi")


@pytest.mark.parametrize("number", ["", "n/a"])
def test_a_line_without_its_number_is_not_another_reviewer(tmp_path, number):
    text = f"member #,member name,submission #,bid\n{number},Ada,1,conflict\n1,Ada,2,yes\n2,Ben,1,yes\n"
    instance = read(tmp_path, text)
    assert (instance.agents, values_of(instance)) == (("Ada", "Ben"), [[NO, 2], [2, 0]])
    with pytest.raises(InputError, match="row 2 does not say which 'Ada'"):
        read(tmp_path, f"{text}3,Ada,2,maybe\n")
