"""Readings with a column for each item among the other columns of a form: of places, values or votes."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...._model.arrays import grouped
from ...doubt import Doubt
from ...places import look_like_places
from ...text import vocabulary as words
from ...text.numbers import Kind
from ...text.ordinals import explained_number, place_in_cell, says_nothing
from ...text.values import under
from ..reading import Reading
from ..sheet import SAMPLED, Sheet, split_question
from .exports import votes
from .people import find_people, is_automatic, is_cohort, is_record

# A slot is a chore. As goods, the fairest allocation would give the reluctant more slots.
_COSTS = ((words.YES, 1.0), (words.MAYBE, 2.0), (words.NO, -math.inf))


def of_values(form: Sheet, columns: Sequence[int], *, ranks: bool = False) -> Reading:
    """The reading with an item in each of `columns`."""
    question = split_question(form.headings[columns[0]])[0] or ""
    is_rated = words.RATING.search(question) or form.system == "Moodle"
    people, ranks = find_people(form, columns), ranks or form.options.ranks
    return Reading("table", form, people, columns, ranks=ranks, are_ratings=is_rated)


def places(form: Sheet) -> list[Reading]:
    """Cells that say "1st choice", or numbers where it is asked or plain that they are places."""
    options = form.options
    if options.transpose:
        return []
    questions = _questions(form, [column for column in form.text_columns if _is_worded(form, column)])
    if (
        not questions
        and not options.value_columns
        and (options.ranks or form.system or options.asks_for_choices)
    ):
        questions = _numbered(form)
    readings = [of_values(form, columns, ranks=True) for columns in questions]
    if len(readings) != 1 or options.ranks or not form.is_numeric[(columns := questions[0])[0]]:
        return readings
    doubt = Doubt("the numbers are taken as places, 1 the best", of_values(form, columns).offer())
    return [replace(readings[0], doubts=[] if words.ORDER.search(form.headings[columns[0]]) else [doubt])]


def values_in_a_form(form: Sheet) -> list[Reading]:
    """Numbers in a program's export, or beside several columns that all say who answered."""
    options = form.options
    if options.transpose or options.names is not None or options.asks_for_choices or options.columns:
        return []
    if not (form.system or form.top.height > 1):
        texts = [
            at
            for at in form.text_columns
            if not (form.is_numeric[at] or words.NOTES.fullmatch(form.headings[at]))
        ]
        if len(texts) + len(form.named) < 2 or any(map(words.VALUES.fullmatch, form.headings)):
            return []
        if not all(
            is_record(form, at) or is_cohort(form, at) or words.PERSONS.fullmatch(form.headings[at])
            for at in texts
        ):
            return []
    elif not (form.system or set(form.text_columns) - set(form.free[:1])):
        return []
    readings = [of_values(form, columns) for columns in _questions(form, of_numbers(form))]
    for reading in readings:
        if not (reading.are_ratings or options.ranks or options.chores) and _look_ranked(
            form, reading.columns
        ):
            text = f"the numbers in {form.describe(*reading.columns)} look like places in a ranking"
            raise Doubt(text, replace(reading, ranks=True).offer(), reading.offer())
    return [replace(each, misread="could take ratings for places" * each.are_ratings) for each in readings]


def poll(form: Sheet) -> list[Reading]:
    """Yes, no and "if need be" under times or dates. Under other headings they could be wishes for goods."""
    options, is_asked = form.options, form.options.layout == "poll"
    if not (is_asked or (form.top.height > 1 if options.words else votes(form.sample).any())):
        return []
    if words.COUNTS.fullmatch(last := form.body.label(-1, 0)) or words.TOTALS.fullmatch(last):
        form = form.without_rows(form.body.rows == form.body.rows[-1], "counts")
    voted = votes(form.sample)
    answered = form.sample.holds(Kind.TEXT) | form.sample.holds(Kind.VALUE)
    are_votes = 2 * voted.sum(axis=0) >= answered.sum(axis=0) + answered.any(axis=0)
    columns = [at for at in form.open_columns if are_votes[at] and not is_record(form, at)]
    slots = [column for column in columns if words.SLOT.search(form.headings[column])]
    columns = (form.stated if is_asked else []) or (slots if 2 * len(slots) > len(columns) else columns)
    answers = set(form.body[:, columns].labels())
    is_timed = 2 * len(slots) > len(columns) or all(map(words.SLOT.search, form.answers(0)))
    is_plain = len(columns) > 1 and (is_timed or any(map(words.IF_NEED_BE.fullmatch, answers)))
    if not voted[:, columns].any() or not (is_asked or is_plain):
        return []
    doubts = [
        Doubt(f"{form.describe(at)} is headed like a slot but left out, as its answers are not yes and no")
        for at in form.open_columns
        if at > min(columns)
        and at not in columns
        and words.SLOT.search(form.headings[at])
        and not is_record(form, at)
    ]
    reading = replace(of_values(form, columns), is_form=not options.transpose, doubts=doubts)
    if options.words and not is_asked:
        return [reading]
    costs = {text.casefold(): cost for text in answers for said, cost in _COSTS if said.fullmatch(text)}
    return [replace(reading, layout="poll", words=costs, misread="took the answers of a poll for items")]


def of_numbers(form: Sheet) -> list[int]:
    """The open columns that hold mostly numbers, other than ids, years and totals."""
    others = (words.TOTALS, words.IDS, words.ID, words.YEAR)
    return [
        column
        for column in form.open_columns
        if (form.is_numeric[column] or any(map(explained_number, form.answers(column))))
        and (heading := form.headings[column])
        and not any(said.fullmatch(heading) for said in others)
    ]


def _of_small_numbers(form: Sheet) -> list[list[int]]:
    """For each question, the columns whose numbers could be places."""
    small = (under(form.sample, ".") <= len(form.free)).any(axis=0) | ~np.array(form.is_numeric)
    columns = [at for at in of_numbers(form) if small[at]]
    return _questions(form, [at for at in columns if "[" in form.headings[at] or not is_record(form, at)])


def ranked_columns(form: Sheet) -> list[int]:
    """The columns whose numbers together look like places, among others that do not; or none."""
    if len(form.free) > SAMPLED:
        return []
    numbers = np.nan_to_num(under(form.sample, "."), posinf=0, neginf=0).clip(-1, len(form.free))
    are_small = ((numbers >= 0) & (numbers < len(form.free)) & (2 * numbers % 1 == 0)).all(axis=0).tolist()
    questions = ([at for at in columns if are_small[at]] for columns in _of_small_numbers(form))
    return next((columns for columns in questions if len(columns) > 1 and _look_ranked(form, columns)), [])


def _look_ranked(form: Sheet, columns: Sequence[int]) -> bool:
    """Whether the numbers in `columns` look like places."""
    return look_like_places(under(form.sample[:, columns], "."))


def _is_worded(form: Sheet, column: int) -> bool:
    cells = form.sample[:, [column]]
    answers = cells[cells.holds(Kind.TEXT)[:, 0], :].labels()
    if not (count := sum(place_in_cell(answer) is not None for answer in answers)):
        return False
    others = sum(not (says_nothing(answer) or words.UNWANTED.fullmatch(answer)) for answer in answers) - count
    return bool(count >= max(others, 0 if form.options.words else cells.holds(Kind.VALUE).sum()))


def _numbered(form: Sheet) -> list[list[int]]:
    """The questions whose numbers are places. A bare table is left alone."""
    options, questions = form.options, _of_small_numbers(form)
    asked = {at: split_question(form.headings[columns[0]])[0] for at, columns in enumerate(questions)}
    bracketed = [questions[at] for at, question in asked.items() if question is not None]
    ranked = [columns for columns in bracketed if _look_ranked(form, columns)]
    if not options.ranks:
        return [columns for columns in ranked if _asks_for_order(form.headings[columns[0]])]
    if bracketed or options.asks_for_choices:
        return ranked or bracketed or questions
    is_long = any(
        words.VALUES.fullmatch(heading) or words.PLACE.fullmatch(heading) for heading in form.headings
    )
    if is_long or options.columns or options.names is not None:
        return []
    records = sum(is_record(form, column) for column in form.free)
    is_form = max(records, len(form.text_columns)) > 1 or any(
        is_automatic(form, at) for at in form.text_columns
    )
    return questions if is_form or form.top.height > 1 else []


def _asks_for_order(heading: str) -> bool:
    is_rating = words.RATING.search(split_question(heading)[0] or "")
    return words.ORDER.search(heading) or (words.PREFERENCE.search(heading) and not is_rating)


def _questions(form: Sheet, columns: list[int]) -> list[list[int]]:
    """`columns` by the question that they answer, with those of its items that nobody answered."""
    if not columns:
        return []
    found, every = (
        grouped((split_question(form.headings[at])[0], at) for at in among)
        for among in (columns, form.open_columns)
    )
    # Items that are called "Chess [Monday]" and "Choir [Friday]" answer no question.
    if len(found) > 1 and all(len(every[question]) == 1 for question in found if question is not None):
        found = {None: columns}
    bare = found.pop(None, [])
    questions = [every[question] for question in found if len(every[question]) > 1]
    if questions or len(bare) < 2:
        return questions
    between = [at for at in form.open_columns if bare[0] < at < bare[-1] and not form.answers(at)]
    return [sorted({*bare, *(at for at in between if not is_record(form, at))})]
