"""Made-up files in the shapes that people have: each is read rightly, or an offer reads it so."""

import io
import random
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from reading_helpers import SAMPLES, rankings_of, read, values_of

from evenhand import EvenhandError, InputError, ReadingWarning, fairest, read_instance
from evenhand._model.instance import problem_of

SHAPES = Path(__file__).parent / "shapes"
NO = -np.inf
KILN = {"Orla": ["Kiln", "Loom"], "Pim": ["Loom", "Forge"], "Quill": ["Forge", "Kiln"]}
ADA = {"Ada": ["Robotics", "Pottery", "Chess"], "Ben": ["Pottery", "Robotics", "Chess"]}
FULL, PARTIAL = ADA | {"Cy": ["Chess", "Pottery", "Robotics"]}, ADA | {"Cy": ["Chess", "Pottery"]}


@pytest.mark.parametrize(
    ("name", "options", "rankings"),
    [
        ("class-first", {}, KILN),
        ("qualtrics-display-order", {}, FULL),
        ("qualtrics-numeric", {}, FULL),
        ("qualtrics-pick-group-rank", {}, {"Ada": ["Chess", "Robotics"], "Cy": ["Chess", "Pottery"]}),
        ("msforms-ticks", {}, FULL),
        ("lime-code", {}, PARTIAL),
        ("lime-incomplete", {"keep_last": True}, PARTIAL),
        ("ticked-boxes", {"layout": "choices"}, {"Orla": [{"Kiln", "Loom"}]}),
        ("merit-column", {"layout": "choices"}, {"7003": ["Loom", "Kiln", "Press"]}),
        ("tiers", {"columns": ["Name", "C:E"]}, {"Rafe": [{"ART 10", "BIO 20"}, "DRA 40"]}),
        ("unaccented-first-name", {}, {"Pim Valbrun": ["Cirque", "Radio"]}),
        ("team-id", {}, {"Orla Venn": ["2", "1", "3"], "Pim Sarn": ["2", "1", "3"]}),
        ("two-headers-survey", {"ranks": True}, {"Pim Sarn": ["Harbour map", "Library bot", "Orchard app"]}),
        ("covariates", {"value_columns": ["D:F"], "ranks": True}, {"3": ["Orchard", "Harbour", "Library"]}),
    ],
)
def test_rankings(name, options, rankings):
    found = rankings_of(read_instance(SHAPES / f"{name}.csv", **options))
    assert {agent: found[agent] for agent in rankings} == rankings
    assert len(found) == (4 if name in ("merit-column", "tiers", "team-id") else 3)


@pytest.mark.parametrize(
    ("name", "options", "values"),
    [
        ("availability-01.csv", {"columns": ["Name", "Time_"]}, [[1, 0, 0], [0, 1, 1], [1, 1, 0]]),
        ("moodle-export.csv", {}, [[3, 2, 1], [1, 3, 2], [2, 1, 3]]),
        ("moodle-export.csv", {"columns": ["Username", "E", "H", "K"]}, [[3, 2, 1], [1, 3, 2], [2, 1, 3]]),
        ("qualtrics-slider.csv", {}, [[3, 2, 1], [2, 3, 1], [1, 2, 3]]),
        ("qualtrics-sum.csv", {}, [[70, 20, 10], [20, 70, 10], [10, 20, 70]]),
        ("poll-doodle.xlsx", {}, [[-1, NO, -1], [-1, -2, NO], [NO, -1, NO]]),
        ("poll-ticks.csv", {"chores": True}, [[-1, NO, -1], [-1, -2, NO], [NO, -1, NO]]),
        ("if-need-be.csv", {}, [[-1] * 6, [-2] * 6]),
        ("if-need-be.csv", {"words": {"yes": 5, "ifneedbe": 1}}, [[5] * 6, [1] * 6]),
        ("easychair-bid.csv", {}, [[2, 1, 0], [0, 2, 1], [2, 0, 2], [0, 1, 0]]),
        ("hotcrp-100.csv", {}, [[NO, 10], [5, 3], [NO, 3]]),
        ("hotcrp-revprefs.csv", {}, [[NO, 0], [1, 1]]),
        ("hotcrp-3col.csv", {}, [[20, -3], [1, 1]]),
        ("hotcrp-topics.csv", {"value_columns": ["preference", "topic"]}, [[-0.08, 0.08], [0.08, -0.08]]),
        ("workloads.csv", {"chores": True, "among": 2}, [[-2, -3, -1, -4, -2]] * 2),
        ("durations.json", {"chores": True, "among": ["a", "b", "c"]}, [[-8, -7, -6, -5, -4]] * 3),
        ("preflib-twins.soi", {}, [[2, 1], [0, 2]]),
    ],
)
def test_values(name, options, values):
    assert values_of(read_instance(SHAPES / name, **options)) == values


@pytest.mark.parametrize(
    "name", ["qualtrics-numeric", "qualtrics-display-order", "qualtrics-pick-group-rank"]
)
def test_a_program_s_codes_match_in_any_case(name):
    codes, rest = (SHAPES / f"{name}.csv").read_text(encoding="utf-8").split("\n", 1)
    lowered = read_instance(io.StringIO(f"{codes.lower()}\n{rest}"))
    assert rankings_of(lowered) == rankings_of(read_instance(SHAPES / f"{name}.csv"))


def test_several_rows_of_headings_name_a_slot():
    slots = read_instance(SHAPES / "poll-two-header-rows.csv").items
    assert slots == tuple(f"2031-03-0{day} {part}" for day in "12" for part in ("Early", "Late"))
    text = ",March,,\n,Sat,,Sun\n,9:00,13:00,9:00\nOrla,,,\nPim,OK,(OK),OK\nCount,1,0,1\n"
    poll = read_instance(io.StringIO(text))
    assert (poll.agents, poll.items[1]) == (("Orla", "Pim"), "March Sat 13:00")
    table = read_instance(io.StringIO(",Hall,,Loft\n,a,b,a\nAnn,1,5,9"), header_rows=2)
    assert table.items == ("Hall a", "Hall b", "Loft a")


def test_counts_in_both_margins_are_exact_quotas():
    instance = read_instance(SHAPES / "counts-margins.csv", ranks=True, transpose=True)
    assert instance.min_items.tolist() == instance.max_items.tolist() == [1, 2, 1]
    assert instance.min_copies.tolist() == instance.max_copies.tolist() == [1, 2, 1]


def test_a_row_for_each_day():
    result = fairest(read_instance(SHAPES / "per-day.csv", session_column="day"))
    assert sorted(map(sorted, result.bundles.values())) in (
        [[("Forge", "mon"), ("Loom", "tue")], [("Forge", "tue"), ("Kiln", "mon")]],
        [[("Kiln", "mon"), ("Kiln", "tue")], [("Loom", "mon"), ("Loom", "tue")]],
    )
    text = "Name,Day,a,b\nAnn,mon,1,5\nAnn,tue,7,3\nBob,tue,4,4\nBob,Mon,9,6\n"
    assert values_of(read_instance(io.StringIO(text), session_column="Day")) == [[1, 5, 7, 3], [9, 6, 4, 4]]


@pytest.mark.parametrize(
    "text",
    [
        "a,5\nb,3\nc,9",
        "id,task,minutes\n1,a,5\n2,b,3\n3,c,9",
        "a,b,c\n5,3,9",
        "Task,Time\na,5:00\nb,3:00\nc,9:00",
        "Test;Time\na;5\nb;3\nc;9\nTotal;17",
        '[["a", 5], ["b", 3], ["c", 9]]',
        '[{"name": "a", "seconds": 5}, {"name": "b", "seconds": 3}, {"name": "c", "seconds": 9.0}]',
    ],
)
def test_one_list_of_costs(text):
    instance = read_instance(io.StringIO(text), chores=True, among=2)
    assert (instance.items, values_of(instance)) == (("a", "b", "c"), [[-5, -3, -9]] * 2)


@pytest.mark.parametrize(
    ("text", "offer"),
    [
        ("Asset,Ann,Bob\nHouse,400,380\nCar,10,12", "transpose=True"),
        ("Name,a,b,c\nAnn,1,2,3\nBob,3,1,2", "ranks=True"),
        ("Name,Year,a,b\nAnn,7,50,3\nBob,9,4,60", "ignore=['Year']"),
        ("Ryhmä,Oppilas,1st,2nd\nred,Orla,Art,Go\nblue,Pim,Go,Art", "agent_columns=['Oppilas']"),
        (
            "Name,1st,2nd,Spare\nAda,Art,Go,\nBen,Go,Zen,Art\nCy,Zen,Go,",
            "choice_columns=['1st', '2nd', 'Spare']",
        ),
        ("Name,Clubs\nAda,Art;Go\nBen,Go;Zen\nCy,Art;Zen", 'layout="ticks"'),
        ("Name,1st,2nd,Q [Zen],Q [Tea]\nAda,Art,Go,1st,2nd\nBen,Go,Art,2nd,1st", "value_columns=['D:E']"),
    ],
)
def test_a_doubt_is_a_warning_with_the_other_reading(text, offer):
    with pytest.warns(ReadingWarning, match=re.escape(offer)) as caught:
        read_instance(io.StringIO(text))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("text", "offer", "absent"),
    [
        (
            "who,paper,score,sure\nr1,1,0.5,3\nr1,2,0.2,3\nr2,1,0.7,1\nr2,2,0.1,2",
            "'paper', 'score']",
            "ignore",
        ),
        (
            "Name,Day,a,b,c\nAnn,mon,1,5,9\nAnn,tue,7,3,9\nBob,tue,4,4,9\nBob,mon,9,6,9",
            'column="Day"',
            "keep",
        ),
        ("Name,Email,1st\nAnn,mum@x.org,Art\nBob,mum@x.org,Go", "ignore=['Email']", "keep_last"),
        ("Name,Setup,Bar\nAnn,x,\nBob,,x", 'layout="poll"', "choices"),
    ],
)
def test_a_refusal_offers_the_way_on(tmp_path, text, offer, absent):
    with pytest.raises(InputError, match=re.escape(offer)) as caught:
        read(tmp_path, text)
    assert absent not in str(caught.value)


def test_a_header_that_comes_again_is_nobody(tmp_path):
    assert read(tmp_path, "Name,1st,2nd\nAnn,Art,Go\nName,1st,2nd\nBob,Go,Art").agents == ("Ann", "Bob")


def test_a_term_in_a_table_may_be_typed_unlike_its_values(tmp_path):
    instance = read(tmp_path, "Name,a,b,Entitlement\nAnn,$5,$9,1/2\nBob,$7,$3,25%")
    assert (values_of(instance), instance.entitlements.tolist()) == ([[5, 9], [7, 3]], [0.5, 0.25])


def test_many_rows_are_never_advised_away(tmp_path):
    rows = [f"Family {at % 20},Kid {at},{'Art,Go' if at % 2 else 'Go,Art'}" for at in range(540)]
    with pytest.raises(InputError, match=r"520 of 540 rows.*agent_columns=\['Name', 'Etunimi'\]") as caught:
        read(tmp_path, "\n".join(["Name,Etunimi,1st,2nd", *rows]))
    assert "keep_last" not in str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        "Name,Mon,Tue\nAda,high,low\nBen,low,high\nCy,low,low",
        "Name,Why,How\nAda,fun,bus\nBen,art,car\nCy,pal,run",
    ],
)
def test_ratings_and_remarks_are_not_offered_as_choices(tmp_path, text):
    with pytest.raises(InputError, match="not a number") as caught:
        read(tmp_path, text)
    assert "choices" not in str(caught.value)


def test_columns_can_be_stated_without_a_header():
    text = "x,Orla,Loom,Kiln\ny,Pim,Forge,Loom\nz,Quill,Kiln,Forge"
    stated = read_instance(io.StringIO(text), header_rows=0, agent_columns=["B"], choice_columns=["D", "C"])
    assert rankings_of(stated) == KILN
    stated = read_instance(io.StringIO("5,3,Ann\n2,7,Bob"), agent_columns=["C"], value_columns=["A:B"])
    assert (stated.agents, values_of(stated)) == (("Ann", "Bob"), [[5, 3], [2, 7]])


def test_a_buffer_reads_like_its_file():
    for path in (SAMPLES / "form_choices.csv", SHAPES / "poll-doodle.xlsx"):
        assert values_of(read_instance(io.BytesIO(path.read_bytes()))) == values_of(read_instance(path))
    np.save(buffer := io.BytesIO(), np.array([[5.0, 9.0]]))
    assert values_of(read_instance(io.BytesIO(buffer.getvalue()))) == [[5, 9]]
    with pytest.raises(InputError, match="<buffer>: the file is empty"):
        read_instance(io.StringIO())


def test_the_headings_give_nouns_and_what_identifies_people(tmp_path):
    text = (
        "Pupil name,Class,Email,Diet,Workshop 1,Workshop 2\nAda,9a,a@x.org,any,Art,Go\nBen,9b,b@x.org,,Go,Art"
    )
    agents, items = problem_of(read(tmp_path, text)).captions
    assert (agents.noun, items.noun) == ("pupil", "workshop")
    assert [(column.heading, column.role, column.entries["Ben"]) for column in agents.columns] == [
        ("Class", "other", "9b"),
        ("Email", "address", "b@x.org"),
    ]


def test_input_that_once_took_quadratic_time(tmp_path):
    rows = (f"Li Wu,p{at}@x.org,Art" for at in range(30_000))
    assert len(read(tmp_path, "\n".join(["Name,Email,1st", *rows])).agents) == 30_000
    for heading in ("[" * 200_000, "1 " * 100_000, "a" * 200_000):
        assert len(read(tmp_path, f"Name,{heading},b\nAda,1st,2nd\nBen,2nd,1st").items) == 2


OPTIONS = [
    *(
        {},
        {},
        {},
        {"ranks": True},
        {"transpose": True},
        {"among": 2},
        {"keep_last": True},
        {"header_rows": 2},
    ),
    *({"layout": layout} for layout in ("table", "triples", "choices", "ticks", "poll")),
    *({name: ["B"]} for name in ("agent_columns", "value_columns", "choice_columns", "columns")),
    *({"session_column": "B"}, {"columns": ["A", "B", "C"]}, {"header": False}, {"skip_rows": 1}),
]


def mutated(text, draws):
    rows = [re.split("[,;]", line) for line in text.splitlines()]
    cells = [cell for row in rows for cell in row] + ["", "0", "-inf", "Total", "yes", "[", '"', "a;b", "1st"]
    for _ in range(draws.randint(1, 3)):
        row, column = draws.choice(rows), draws.randrange(max(map(len, rows)) or 1)
        match draws.randrange(5):
            case 0:
                row[column : column + 1] = [draws.choice(cells)]
            case 1:
                rows.insert(draws.randrange(len(rows)), list(row))
            case 2:
                rows = rows[: draws.randint(1, len(rows))]
            case 3:
                rows = [line[:column] + line[column + 1 :] for line in rows]
            case _:
                del row[column:]
    return "\n".join(map(",".join, rows))


@pytest.mark.parametrize(
    "path", sorted([*SHAPES.glob("*.csv"), *SAMPLES.glob("*.csv")]), ids=lambda path: path.stem
)
def test_a_damaged_sample_gives_an_instance_or_one_of_our_errors(path):
    draws = random.Random(path.name)
    for _ in range(15):
        text, options = mutated(path.read_text(encoding="utf-8"), draws), draws.choice(OPTIONS)
        try:
            with warnings.catch_warnings(action="ignore", category=ReadingWarning):
                instance = read_instance(io.StringIO(text), **options)
        except EvenhandError:
            continue
        assert not np.isnan(values_of(instance)).any()


def test_a_slot_is_not_left_out_of_a_poll_in_silence():
    text = "Name,Sat 9:00,Sat 13:00,Sun 9:00\nOrla,OK,,OK\nPim,OK,if it is dry,\nQuill,,OK,OK\n"
    with pytest.warns(ReadingWarning, match="'Sat 13:00'.* is headed like a slot but left out"):
        assert read_instance(io.StringIO(text)).items == ("Sat 9:00", "Sun 9:00")
