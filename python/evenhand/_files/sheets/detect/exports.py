"""The headings of survey programs and polls, each made into one row of `Question [Item]` or of slots."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...._model.arrays import Mask
from ...text.decoding import folded
from ...text.grid import Grid
from ...text.numbers import Kind
from ...text.vocabulary import LIME_OWN, MAYBE, NO, QUALTRICS_OWN, TRIAL, UNTIL, YES, is_corner
from ..sheet import SAMPLED, Sheet


def recognised(sheet: Sheet) -> Sheet:
    """`sheet`, which has one row of headings so far, as the program that wrote it meant it."""
    top, body = sheet.headings, sheet.body
    plain = list(map(folded, top[:SAMPLED]))
    if {"submitdate", "lastpage"} <= set(plain) or {"datesubmitted", "lastpage"} <= set(plain):
        return _of_limesurvey(sheet, plain.index("submitdate" if "submitdate" in plain else "datesubmitted"))
    if "username" in plain and any(heading.endswith("-allocation") for heading in plain):
        own = {at for at, heading in enumerate(top) if folded(heading).endswith(("-text", "-allocation"))}
        return replace(sheet, aside=frozenset(own), system="Moodle")
    if body.height < 2 or sheet.options.header_rows == 1 or body[:1, :].holds(Kind.VALUE).all():
        return sheet
    second = body[:1, :].labels()
    has_import_ids = body.label(1, 0).startswith('{"ImportId"')
    if has_import_ids or ("ResponseId", "Response ID") in zip(top, second, strict=True):
        return _of_qualtrics(_taller(sheet, 1 + has_import_ids), top, second)
    if plain[0].replace("_", "") == "respondentid" and not second[0]:
        headings = [
            f"{question} [{part}]" if part and not part.endswith("Response") else question
            for question, part in zip(_filled(top), second, strict=True)
        ]
        return replace(_taller(sheet, 1), headings=headings, system="SurveyMonkey")
    return _taller(sheet, 1) if is_corner(top[0]) and folded(second[0]) == plain[0] else sheet


def joined_headings(top: Grid) -> list[str]:
    """One heading for each column. A heading in an upper row also stands over the blanks to its right."""
    rows = [top[[row], :].labels() for row in range(top.height)]
    if len(rows) < 2:
        return rows[0] if rows else [""] * top.width
    if len(rows) == 2 and folded(rows[0][0]) == folded(rows[1][0]) and len(set(rows[0]) - {""}) == top.width:
        # A code for each column, and then its wording.
        return [wording or code for code, wording in zip(*rows, strict=True)]
    if UNTIL.fullmatch(rows[-1][0]) and len(set(zip(*rows[:-1], strict=True))) == top.width:
        rows[-1] = [""] * top.width
    upper = [[row[0], *_filled(row[1:])] for row in rows[:-1]]
    return [" ".join(dict.fromkeys(filter(None, parts))) for parts in zip(*upper, rows[-1], strict=True)]


def votes(grid: Grid) -> Mask:
    """Which cells say yes, no or maybe."""
    codes = np.unique(grid.codes)
    return np.isin(grid.codes, [code for code in codes.tolist() if _is_vote(str(grid.contents[code]))])


def poll_rows(grid: Grid) -> tuple[int, int] | None:
    """How many rows of titles and of headings a poll has, if it has several of headings."""
    grid = grid[:SAMPLED, :SAMPLED]
    filled, voted = ~grid.holds(Kind.EMPTY), votes(grid[:, 1:])
    slots = filled[: int(voted.any(axis=1).argmax()), 1:][:, voted.any(axis=0)]
    if slots.shape[1] < 2 or not slots.any():
        return None
    start = last = int(np.flatnonzero(slots.any(axis=1))[-1])
    if (corner := grid.label(last, 0)) and not (UNTIL.fullmatch(corner) or is_corner(corner)):
        return None
    while start and slots[start - 1].any() and (slots[start - 1].all() or not filled[start - 1, 0]):
        start -= 1
    return (start, last + 1 - start) if start < last else None


def _is_vote(cell: str) -> bool:
    return (
        len(cell) < 30
        and not cell[-1:].isdigit()
        and any(words.fullmatch(cell.strip()) for words in (YES, MAYBE, NO))
    )


def _filled(row: list[str]) -> list[str]:
    left = ""
    return [left := heading or left for heading in row]


def _taller(sheet: Sheet, more: int) -> Sheet:
    top = sheet.top.above(sheet.body[:more, :])
    return replace(sheet, top=top, headings=joined_headings(top), body=sheet.body[more:, :])


def _of_limesurvey(sheet: Sheet, submitted: int) -> Sheet:
    own = {at for at, heading in enumerate(sheet.headings) if LIME_OWN.fullmatch(heading)}
    unsent = [not date for date in sheet.cells(submitted)]
    if any(unsent) and not all(unsent):
        sheet = replace(
            sheet.without_rows(unsent, "never submitted"), misread="counted unsubmitted responses"
        )
    return replace(sheet, aside=frozenset(own), system="LimeSurvey")


def _of_qualtrics(sheet: Sheet, codes: list[str], texts: list[str]) -> Sheet:
    """The columns of one question are coded Q1_1, Q1_2 and worded "Question - Item"."""
    codes = [code.upper().replace(" ", "_") for code in codes]
    own = {at for at, code in enumerate(codes) if QUALTRICS_OWN.fullmatch(code.replace("_", ""))}
    questions, misread = defaultdict(list), ""
    for column, code in enumerate(codes):
        if re.search(r"_DO(?:_|$)|_\d+_GROUP$", code):
            own.add(column)
            misread = "could take the order of display for the ranking"
        elif coded := re.fullmatch(r"(.+)_\d+(?:_RANK)?", code):
            questions[coded[1]].append(column)
    headings = list(texts)
    for columns in questions.values():
        parts = [texts[at].removesuffix(" - Rank" * codes[at].endswith("K")).split(" - ") for at in columns]
        shared = 0
        while all(len(part) > shared + 1 and part[shared] == parts[0][shared] for part in parts):
            shared += 1
        for column, part in zip(columns, parts, strict=True) if shared else ():
            headings[column] = f"{' - '.join(part[:shared])} [{' - '.join(part[shared:])}]"
    statuses = sheet.cells(codes.index("STATUS") if "STATUS" in codes else None)
    if any(status.isdecimal() and TRIAL.fullmatch(status) for status in statuses):
        misread = "counted previews and tests as people"
    sheet = sheet.without_rows(list(map(TRIAL.fullmatch, statuses)), "preview, test or spam")
    return replace(sheet, headings=headings, aside=frozenset(own), system="Qualtrics", misread=misread)
