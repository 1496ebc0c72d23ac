"""A table as people save it reads like the clean one, or is refused with the cell and the option."""

import csv
import io
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reading_helpers import read, values_of

from evenhand import EvenhandError, InfeasibleError, InputError, read_instance

CLEAN = "Name,piano,café,attic\nAnn,1200.5,5,-3\nZoë,2,7,-1\n"
SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "UTF-16 big-endian": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "separate accents": CLEAN.replace("é", "e\u0301"),
    "CR LF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces as delimiter": CLEAN.replace(",", "  "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("1200.5", '"1200,5"'),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "title": "The estate\n" + CLEAN,
    "title with a comma": "The estate, as of May\n" + CLEAN,
    "padded titles": "The estate,,,\n,,,\n,second line,,\n" + CLEAN,
    "captions": "Exported,2024-05-01\nRows,2\n\n" + CLEAN,
    "title over semicolons": "Estate, May\n" + CLEAN.replace(",", ";").replace(".", ","),
    "empty lines": ",,,,,\n,Name,piano,,café,attic,\n\n,Ann,1200.5,,5,-3,\n \n,Zoë,2,,7,-1,\n,,\n",
    "stray spaces": 'Name , piano,café\u00a0, "attic" \n Ann ,1200.5 , 5,-3\nZoë\u200b,2,7, -1\n',
    "Markdown fence": f"```csv\n{CLEAN}```\n",
    "a form": "Timestamp,Name,piano,café,attic,Notes\n1/5 9:00,Ann,1200.5,5,-3,\n2/5,Zoë,2,7,-1,hm",
    "blank corner": CLEAN.removeprefix("Name"),
    "other corner": CLEAN.replace("Name", "Erbe"),
    "ids before names": "Nr,Name,piano,café,attic\n1,Ann,1200.5,5,-3\n2,Zoë,2,7,-1\n",
    "a year as title": "2024\n" + CLEAN,
    "names last": "piano,café,attic,Name\n1200.5,5,-3,Ann\n2,7,-1,Zoë\n",
    "Unicode minus": CLEAN.replace("-3", "\u22123").replace("-1", "\u20131"),
    "accountants' minus": CLEAN.replace("-3", "(3.00)").replace("-1", "1-"),
    "dollars": 'Name,piano,café,attic\nAnn,"$1,200.50",$5,-$3\nZoë,$ 2,7,($1)\n',
    "euros": "Name;piano;café;attic\nAnn;1.200,50 €;5 €;-3 €\nZoë;2 €;7 €;-1 €\n".encode("cp1252"),
    "spaces in thousands": CLEAN.replace("1200.5", "1\u202f200.5"),
    "apostrophes in thousands": CLEAN.replace("1200.5", "1'200.5"),
    "exponents": CLEAN.replace("1200.5", "1.2005E+03"),
    "row of totals": CLEAN + "Total,1202.5,12,-4\n",
    "unlabelled totals": CLEAN + ",1202.5,12,-4\n",
    "totals and means": CLEAN + "Sum:,1202.5,12,-4\nAverage,601.25,6,-2\n",
    "two totals": "N,piano,café,attic,TOTAL\nAnn,1200.5,5,-3,1202.5\nZoë,2,7,-1,8\nTotal,1202.5,12,-4,\n",
}


@pytest.mark.parametrize("form", SAME)
def test_a_file_as_people_save_it_reads_like_the_clean_one(tmp_path, form):
    instance = read(tmp_path, SAME[form])
    assert (instance.agents, instance.items) == (("Ann", "Zoë"), ("piano", "café", "attic"))
    assert values_of(instance) == [[1200.5, 5, -3], [2, 7, -1]]


@pytest.mark.parametrize(
    ("text", "agents", "items", "values"),
    [
        ("1,2,3\n3,1,2\n", (0, 1), (0, 1, 2), [[1, 2, 3], [3, 1, 2]]),
        ("a,b\n1.250,2\n3,4\n", (0, 1), ("a", "b"), [[1.25, 2], [3, 4]]),
        ("Ann,5,2\nBob,3,4\n", ("Ann", "Bob"), (0, 1), [[5, 2], [3, 4]]),
        ("Ann,5,2\n", ("Ann",), (0, 1), [[5, 2]]),
        ("Title\n\nAnn,5,2\nBob,3,4\n", ("Ann", "Bob"), (0, 1), [[5, 2], [3, 4]]),
        (",car\nAnn,5\nBob,3\n", ("Ann", "Bob"), ("car",), [[5], [3]]),
        (",a,b\nAnn,5,1\nBob,3,2\n", ("Ann", "Bob"), ("a", "b"), [[5, 1], [3, 2]]),
        ("Title\nName,car\nAnn,5\nBob,3\n", ("Ann", "Bob"), ("car",), [[5], [3]]),
        ("car\n5\n3\n", (0, 1), ("car",), [[5], [3]]),
        ("7\n", (0,), (0,), [[7]]),
        (",0,1,2\n0,5,6,9\n1,7,8,1\n", ("0", "1"), ("0", "1", "2"), [[5, 6, 9], [7, 8, 1]]),
        ("id,a,b\n07,5,6\n7,7,8\n", ("07", "7"), ("a", "b"), [[5, 6], [7, 8]]),
        ("Name,101,205\nNA,5,6\nNan,7,8\n", ("NA", "Nan"), ("101", "205"), [[5, 6], [7, 8]]),
        ('Name,a\nAnn,"$1,200"\nBob,$3\n', ("Ann", "Bob"), ("a",), [[1200], [3]]),
        ("Name,a,b\nAnn,25%,75%\nBob,0,100%\n", ("Ann", "Bob"), ("a", "b"), [[0.25, 0.75], [0, 1]]),
        ("1.500\t2.250\n3.125\t4.000\n", (0, 1), (0, 1), [[1.5, 2.25], [3.125, 4]]),
        ("a,b\n-inf,1\n2,forbidden\n", (0, 1), ("a", "b"), [[-np.inf, 1], [2, -np.inf]]),
    ],
)
def test_headers_and_names_are_found(tmp_path, text, agents, items, values):
    instance = read(tmp_path, text)
    assert (instance.agents, instance.items, values_of(instance)) == (agents, items, values)


AMBIGUOUS = [
    ("N,a,b\nAnn,,1\nBob,2,3", "cell B2 is blank", {"missing": "zero"}, [[0, 1], [2, 3]]),
    ("N,a,b\nAnn,n/a,1\nBob,2,3", "cell B2 is 'n/a'", {"missing": "forbidden"}, [[-np.inf, 1], [2, 3]]),
    ("N,a,b\n\nAnn,4,1\nBob,2", "cell C4 is blank", {"missing": "zero"}, [[4, 1], [2, 0]]),
    ('N,a\nAnn,"1,234"\nBob,2', "cell B2 is '1,234'", {"decimal": "."}, [[1234], [2]]),
    ("N;a\nAnn;1,234\nBob;2", "cell B2 is '1,234'", {"decimal": ","}, [[1.234], [2]]),
    ("N;a\nAnn;1.234\nBob;2", "cell B2 is '1.234'", {"decimal": ","}, [[1234], [2]]),
    ("N\ta\nAnn\t1.200\nBob\t500", "cell B2 is '1.200'", {"decimal": ","}, [[1200], [500]]),
    ("seat,a\n1,5\n2,9\n3,4", "cell A2 is '1'", {"names": True}, [[5], [9], [4]]),
    ("1,5\n2,9\n3,4", "cell A1 is '1'", {"names": False}, [[1, 5], [2, 9], [3, 4]]),
    ("badge,a\n4711,5\n1093,9", "cell A2 is '4711'", {"names": True}, [[5], [9]]),
    ("101,40\n102,90", "cell A1 is '101'", {"names": True}, [[40], [90]]),
    ("1,9\n2,3\n4,8\n5,1\n7,2\n9,6", "cell A1 is '1'", {"names": True}, [[9], [3], [8], [1], [2], [6]]),
    ("reviewer,paper,bid\n1,4,5", "cell C1 is 'bid'", {"layout": "triples"}, [[5]]),
    ("code,a\n007,5\n003,9", "cell A2 is '007'", {"names": True}, [[5], [9]]),
    ("0,1,2\n5,9,4\n8,1,1", "cell A1 is '0'", {"header": True}, [[5, 9, 4], [8, 1, 1]]),
    ("Room,101,205\nAnn,5,9\nBob,8,1", "cell B1 is '101'", {"header": True}, [[5, 9], [8, 1]]),
    ("X,car,2024\nAnn,5,9\nBob,8,1", "cell B1 is 'car'", {"header": True}, [[5, 9], [8, 1]]),
    ("Estate\nAnn,5,9\nBob,8,1", "cell A1 is 'Estate'", {"skip_rows": 1}, [[5, 9], [8, 1]]),
    ("N,a,b\nAnn,1,2\nBob,3,4\nTotal,9,9", "cell A4 is 'Total'", {"totals": True}, [[1, 2], [3, 4]]),
    ("N,a\nAnn,1\nSum,3", "cell A3 is 'Sum'", {"totals": False}, [[1], [3]]),
    ("5,2,9\n1,7,4\n6,9,13", "cell A3 is '6'", {"totals": True}, [[5, 2, 9], [1, 7, 4]]),
    ("N,a,b,May\nAnn,1,2,away\nBob,3,4,", "cell D2 is 'away'", {"ignore": ["May"]}, [[1, 2], [3, 4]]),
    ("N,a,b\nAnn,1,2\n\nAs of May", "cell A4 is 'As of May'", {"ignore": ["As of May"]}, [[1, 2]]),
    ("agent,item,value,day\nAnn,car,1,7", "not 4", {"ignore": ["day"]}, [[1]]),
    ("Name,ID,a,b\nAnn,7,1,2\nBob,9,3,4", "cell B1 is 'ID'", {"ignore": ["ID"]}, [[1, 2], [3, 4]]),
    ("G,up,up,down\nName,a,b,c\nAnn,1,2,9", "cell B2 is 'a'", {"skip_rows": 1}, [[1, 2, 9]]),
    ("Name,a\nВера,1\nОлег,2".encode("cp1251"), "line 2", {"encoding": "cp1251"}, [[1], [2]]),  # noqa: RUF001
    ("Name,a\nPaweł,1\nOla,2".encode("cp1250"), "line 2", {"encoding": "cp1250"}, [[1], [2]]),
    ("Name:a:b\nAnn:1:2", "cell A2", {"delimiter": ":"}, [[1, 2]]),
    ("N,a,b\nAnn,Yes,no\nBob,NO,yes", "cell B2 is 'Yes'", {"words": {"yes": 1, "no": 0}}, [[1, 0], [0, 1]]),
]


@pytest.mark.parametrize(("text", "cell", "option", "values"), AMBIGUOUS)
def test_doubt_names_the_cell_and_the_option_that_settles_it(tmp_path, text, cell, option, values):
    with pytest.raises(InputError, match=f"{re.escape(cell)}.*{next(iter(option))}="):
        read(tmp_path, text)
    assert values_of(read(tmp_path, text, **option)) == values


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "is empty"),
        (",,\n,,\n", {}, "no table"),
        ("Name,a,b\n", {}, "no values below the header"),
        ("N,a,a\nAnn,1,2", {}, "cell C1 is 'a', and so is cell B1"),
        ("N,a,b,c\nAnn,1,2,3\n ann,1,2,3\nAnn ,3,4,1", {}, "cell A4 is 'Ann', and so is cell A2"),
        ("Name,a,b\nAnn,1,200,3\nBob,2,4", {"missing": "zero"}, "cell D1 is blank"),
        ("N,a,b\nAnn,1,2\n,3,4", {}, "cell A3 is blank"),
        ("N,a,b\nAnn,1,#REF!\nBob,2,3", {}, "cell C2 is '#REF!'"),
        ("N,a,b\nAnn,1,inf\nBob,2,3", {}, "cell C2 is 'inf'"),
        ("N,a,b\nAnn,1,-1e999\nBob,2,3", {}, "cell C2 is '-1e999'"),
        ("N,a,b\nAnn,1,1_0\nBob,2,3", {}, "cell C2 is '1_0'"),
        ("N,a,b\nAnn,1,10²\nBob,2,3", {}, "cell C2 is '10²'"),
        ("N,a,b\nAnn,1,1.5.24\nBob,2,3", {}, "cell C2 is '1.5.24'"),
        ("N,a,b\nAnn,1,--3\nBob,2,3", {}, "cell C2 is '--3'"),
        ("N;a;b\nAnn;1.5;2,5", {}, "cell B2 is '1.5' but cell C2 is '2,5'"),
        ("N;a;b\nAnn;1.5;2", {"decimal": ","}, "cell B2 is '1.5', which is not a number"),
        ("N,a,b\nAnn,$1,€2", {}, "same unit"),
        ("N,a,b\nAnn,5,20%", {}, "same unit"),
        ('N,a,b\n"Ann,1,2\nBob,3,4', {"missing": "zero"}, "row 2 cannot be split"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\x02", {}, "not a CSV"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", {}, "old xls"),
        (CLEAN.encode() + b"Ren\xe9,1,1,1", {}, "line 4"),
        ("a,b\n-1,-2", {"chores": True}, "negative already"),
        (CLEAN, {"encoding": "hex"}, "not the name of a text encoding"),
        (CLEAN, {"ignore": ["pianno"]}, "did you mean 'piano'"),
        (CLEAN, {"ignore": "piano"}, "a list of names"),
        (CLEAN, {"sheet": "One"}, "no meaning for CSV"),
        (CLEAN, {"totals": True}, "no line is headed"),
        (CLEAN, {"words": {"yes": "3"}}, "a finite number or 'forbidden'"),
        (CLEAN, {"normalise": True}, "did you mean 'normalize'"),
        (CLEAN, {"agents": ["A", "B"]}, "its own names"),
    ],
)
def test_faults_are_named(tmp_path, text, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(tmp_path, text, **options)


def test_transpose_and_chores(tmp_path):
    text = "Task,Ann,Bob\nbins,3,inf\nlawn,0,2\nroof,no,4\n"
    instance = read(tmp_path, text, transpose=True, chores=True, words={"no": "forbidden"})
    assert (instance.agents, instance.items) == (("Ann", "Bob"), ("bins", "lawn", "roof"))
    assert values_of(instance) == [[-3, 0, -np.inf], [-np.inf, -2, -4]]
    with pytest.raises(InputError, match="cell C2 is blank, so agent 'Bob' has no value for item 'bins'"):
        read(tmp_path, "Task,Ann,Bob\nbins,3,\nlawn,1,2\n", transpose=True)


def test_a_blank_that_is_forbidden_anyway_is_no_fault(tmp_path):
    instance = read(tmp_path, "N,a,b\nAnn,,1\nBob,2,3", forbidden={"Ann": ["a"]})
    assert values_of(instance) == [[-np.inf, 1], [2, 3]]
    with pytest.raises(InfeasibleError, match="'a'"):
        read(tmp_path, "N,a,b\nAnn,,1\nBob,,3", missing="forbidden")


@pytest.mark.parametrize("transpose", [False, True])
def test_terms_in_the_table_are_not_taken_for_items(tmp_path, transpose):
    rows = [["Name", "a", "b", "Entitlement"], ["Ann", "1", "2", "3"], ["Bob", "4", "5", ""]]
    rows.append(["max copies", "2", "", ""])
    text = "\n".join(map(",".join, zip(*rows, strict=True) if transpose else rows))
    instance = read(tmp_path, text, transpose=transpose)
    assert values_of(instance) == [[1, 2], [4, 5]]
    assert (instance.entitlements.tolist(), instance.max_copies.tolist()) == ([3, 1], [2, 1])
    assert read(tmp_path, text, transpose=transpose, entitlements=2).entitlements.tolist() == [2, 2]


def test_a_file_that_cannot_be_opened(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match=re.escape(str(path))):
            read_instance(path)
    with pytest.raises(InputError, match="name of a file"):
        read_instance(0)


def test_oversized_tables_are_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(InputError, match="limit is 100 MB"):
        read_instance(tmp_path / "huge.csv")
    with pytest.raises(InputError, match="20,000,000 cells"):
        read(tmp_path, "1," * 10_000 + "\n1" * 10_000)


@settings(max_examples=80, deadline=None, derandomize=True)
@given(
    cents=st.lists(st.lists(st.integers(-(10**9), 10**9), min_size=4, max_size=4), min_size=1, max_size=2),
    delimiter=st.sampled_from(",;\t"),
    marks=st.sampled_from([".,", ",.", ", ", ".'", ".", ","]),
    dress=st.sampled_from(["{}", "{} €", "${}", " {} "]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_money_in_any_locale_keeps_its_value(tmp_path_factory, cents, delimiter, marks, dress, encoding):
    def spell(amount):
        return dress.format(f"{amount / 100:,.2f}".translate({ord("."): marks[0], ord(","): marks[1:]}))

    out = io.StringIO()
    rows = [[f"Zoë; {at}, jr", *map(spell, row)] for at, row in enumerate(cents)]
    csv.writer(out, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows([["Name", *"abcd"], *rows])
    instance = read(tmp_path_factory.getbasetemp(), out.getvalue().encode(encoding), totals=False)
    assert values_of(instance) == (np.array(cents) / 100).tolist()


CELLS = [
    "",
    "1",
    "2",
    "3",
    "1,234",
    "-inf",
    "Ann",
    "Bob",
    "Total",
    "Name",
    "value",
    "item",
    '"',
    "=A1",
    "n/a",
]


@settings(max_examples=300, deadline=None, derandomize=True)
@given(
    rows=st.lists(st.lists(st.sampled_from([*CELLS, "entitlement", "min_copies"]), max_size=4), max_size=5),
    options=st.fixed_dictionaries(
        {},
        optional={
            **dict.fromkeys(["header", "names", "totals", "transpose", "chores"], st.booleans()),
            "layout": st.sampled_from(["table", "triples"]),
            "missing": st.just("zero"),
            "ignore": st.just(["Name"]),
        },
    ),
)
def test_any_grid_gives_an_instance_or_a_message(tmp_path_factory, rows, options):
    try:
        instance = read(tmp_path_factory.getbasetemp(), "\n".join(map(";".join, rows)), **options)
    except EvenhandError as error:
        assert str(error)  # noqa: PT017
    else:
        assert not np.isnan(values_of(instance)).any()
