"""Readings in which cells name items: a column for each choice, or for each tier of tied items."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ...._model.arrays import grouped
from ...doubt import Doubt, Offer, either
from ...text import vocabulary as words
from ...text.decoding import folded
from ...text.numbers import Kind
from ...text.ordinals import numberings, place_in_cell, place_of_choice
from ...text.pieces import find_separator, split_names
from ...text.values import under
from ..reading import Reading
from ..sheet import SAMPLED, Sheet
from .item_columns import of_values
from .people import find_people, is_record

AS_TICKS = Offer("if the items in a cell are equally wanted", {"layout": "ticks"})


def headed_choices(form: Sheet) -> list[Reading]:
    """Headings such as "First choice" say what the columns are."""
    if form.options.choice_columns or (form.options.words and not form.options.asks_for_choices):
        return []
    # A table of values may have a million headings, and is passed over quickly.
    places = {
        column: place
        for column in (form.text_columns if len(form.open_columns) > SAMPLED else form.open_columns)
        if (place := place_of_choice(heading := form.headings[column]))
        and not words.ABOUT_A_CHOICE.search(heading)
    }
    if 1 not in places.values() or len(places) < len(form.stated) or not _holds_items(form, list(places)):
        return []
    columns = sorted(places, key=places.__getitem__)
    if len(set(places.values())) < len(places):
        # Another question may mention a choice too.
        questions = _series(form, columns)
        whole = [each for each in questions if len(each) == places[columns[-1]] == len(places) - 1]
        if len(whole) != 1:
            one, other = next(pair for pair in pairwise(columns) if places[pair[0]] == places[pair[1]])
            offers = [of_choices(form, each).offer() for each in questions or [[one], [other]]]
            raise Doubt(f"{form.describe(one)} and {form.describe(other)} ask for the same choice", *offers)
        columns = whole[0]
    for expected, column in enumerate(columns, 1):
        if places[column] != expected:
            text = f"{form.describe(column)} is choice {places[column]}, but no column is headed as choice"
            raise Doubt(f"{text} {expected}", of_choices(form, columns).offer())
    return [of_choices(form, columns)]


def numbered_choices(form: Sheet) -> list[Reading]:
    """Columns that count up as "Project 1" and "Project 2", and share their answers."""
    if form.stated or (form.options.words and not form.options.asks_for_choices):
        return []
    return [of_choices(form, each) for each in _series(form, form.text_columns) if _are_choices(form, each)]


def asked_choices(form: Sheet) -> list[Reading]:
    """The columns that the options name, or under layout="choices" all that do not say who answered."""
    options, columns = form.options, form.stated
    if not options.asks_for_choices:
        return []
    if not columns:
        columns = [column for column in form.open_columns if not is_record(form, column)]
        is_headed = form.named or len(columns) < len(form.open_columns)
        if not (is_headed and columns and all(form.headings[column] for column in columns)):
            return []
        named = find_people(form, columns[1:] or columns).name
        if not (columns := [column for column in columns if column not in named]):
            return []
    numbers = [column for column in columns if form.is_numeric[column]]
    if not form.stated and numbers and 2 * len(numbers) <= len(columns) and shared_stock(form):
        reading = of_choices(form, [column for column in columns if not form.is_numeric[column]])
        return [replace(reading, misread=f"took the numbers in {form.describe(*numbers)} for choices")]
    if (
        options.choice_columns
        and options.rows_of_headings is None
        and form.headings[columns[0]] in _answers(form, columns)
    ):
        offers = either("header", f"if row {form.top.line(0)} holds headings", "if it is a person's")
        raise Doubt(f"{form.top.quote(0, columns[0])}, as are choices below it", *offers)
    reading, is_graded = of_choices(form, columns), words.is_graded(_answers(form, columns))
    if options.layout or options.choice_columns or not (is_graded or 2 * len(numbers) > len(columns)):
        return [reading]
    values, cells = of_values(form, columns), under(form.sample[:, columns], ".")
    is_scale = not (cells > len(columns)).any() and not _series(form, columns)
    if is_graded or is_scale or options.words or (cells % 1 > 0).any() or not _are_distinct(form, columns):
        return [replace(values, misread="took the values for the names of items")]
    return [replace(reading, doubts=[Doubt("the numbers are taken as the names of items", values.offer())])]


def of_choices(form: Sheet, columns: Sequence[int]) -> Reading:
    """The reading with a choice in each of `columns`, or with several tied ones if its cells list them."""
    reading = Reading("choices", form, find_people(form, columns), columns)
    known = set(map(folded, form.options.items))
    texts = [text for text in set(form.sample[:, columns].texts()) if folded(text) not in known]
    if not (mark := find_separator(texts)):
        return reading
    # "Arts, crafts" is one item. A cell is a list if what it lists also stands alone, or in other places.
    lists = [list(map(folded, split_names(text, mark, known))) for text in texts]
    firsts, laters = (
        {name for names in lists for name in names[part]} for part in (slice(1), slice(1, None))
    )
    items = known | (firsts & laters) | {names[0] for names in lists if len(names) == 1}
    several = [items.issuperset(names) for names in lists if len(names) > 1]
    if form.options.layout == "ticks" or sum(several) > (len(several) / 2 if mark == "," else 0):
        return replace(reading, layout="ticks", separator=mark, misread="took a list of items for one item")
    if mark != "," and several:
        return replace(reading, doubts=[Doubt(f"a cell with {mark!r} in it is taken as one item", AS_TICKS)])
    return reading


def shared_stock(form: Sheet) -> list[int]:
    """The columns of text that have answers in common, as choices among the same items do."""
    stocks = {
        column: {folded(name) for answer in form.answers(column) for name in re.split("[;|]", answer)} - {""}
        for column in form.text_columns[:SAMPLED]
        if not (form.is_numeric[column] or is_record(form, column) or words.is_graded(form.answers(column)))
    }
    counts = Counter(name for stock in stocks.values() for name in stock)
    return [at for at, stock in stocks.items() if 3 * sum(counts[name] > 1 for name in stock) >= len(stock)]


def _answers(form: Sheet, columns: Sequence[int]) -> list[str]:
    return [answer for column in columns for answer in form.answers(column)]


def _holds_items(form: Sheet, columns: list[int]) -> bool:
    """Whether cells name items, as text or by number. Items called "Choice 1" would have values or places."""
    cells, answers, options = form.sample[:, columns], _answers(form, columns), form.options
    if 2 * sum(place_in_cell(answer) is not None for answer in answers) > len(answers):
        return False
    if options.asks_for_choices:
        return True
    if cells.holds(Kind.TEXT).sum() > cells.holds(Kind.VALUE).sum():
        # Text in the first column alone is the names.
        return columns != form.free[:1]
    if options.ranks or options.chores or options.transpose or options.names is not None:
        return False
    if len(columns) < 2 or not all(words.ONLY_A_CHOICE.search(form.headings[at]) for at in columns):
        return False
    numbers = [answer for answer in answers if not re.search(r"[^\W\d]", answer)]
    return all(map(str.isdecimal, numbers)) and _are_distinct(form, columns)


def _are_distinct(form: Sheet, columns: list[int]) -> bool:
    """Whether few people give the same answer twice."""
    rows = [list(filter(None, row)) for row in form.sample[:, columns].lines()]
    return 3 * sum(len(set(row)) < len(row) for row in rows) <= len(rows)


def _are_choices(form: Sheet, columns: list[int]) -> bool:
    cells, first = form.sample[:, columns], form.answers(columns[0])
    if cells.holds(Kind.TEXT).sum() <= 3 * cells.holds(Kind.VALUE).sum() or words.is_graded(first):
        return False
    is_shared = not set(_answers(form, columns[1:])).isdisjoint(first)
    return is_shared and _are_distinct(form, columns) and _holds_items(form, columns)


def _series(form: Sheet, columns: list[int]) -> list[list[int]]:
    """The sets of columns whose headings differ only in a place, which counts up from 1."""
    found = grouped(
        (pattern, (place, at)) for at in columns for pattern, place in numberings(form.headings[at])
    )
    return [
        [column for _, column in sorted(members)]
        for members in found.values()
        if len(members) > 1 and sorted(place for place, _ in members) == list(range(1, len(members) + 1))
    ]
