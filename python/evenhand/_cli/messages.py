"""What the command says on stderr, with the library's arguments spelled as flags."""

import ast
import re
import shlex
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from .._files.doubt import Doubt
from .._files.source import Source
from .._files.summary import first_agent, size_of
from .._report.wording import printable

_QUOTED = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_MENTION = re.compile(
    rf"(?<!\w){_QUOTED}"
    r"|(?<![\w/\\-])(?:"
    r"(?P<switch>transpose|chores|header|names|totals|normalize|ranks|keep_last)=(?P<state>True|False)"
    r"|(?P<option>missing|rule|unranked|layout|sheet|decimal|delimiter|encoding)"
    r"""=(?P<quote>["'])(?P<choice>.*?)(?P=quote)"""
    r"|(?P<counted>skip_rows|header_rows|(?:min|max)_(?:items|copies))=(?P<count>\d+)"
    rf"|columns=(?P<columns>\[{_QUOTED}(?:, {_QUOTED})*\])"
    rf"|ignore=\[(?P<ignored>{_QUOTED})\]"
    r"|words=\{(?P<words>[^}]*)\}"
    r"|(?P<bare>(?:min|max)_(?:items|copies|size)|max_(?:repeats|changes|payment)|may_close|time_limit"
    r"|(?:agent|value|choice)_columns|session_column|(?:header|skip)_rows|keep_last)(?![\w-]|\.\w)"
    r")"
)


def as_flags(message: str) -> str:
    """`message` with `missing="zero"` as `--missing zero`, and so on. Quoted labels stay as they are."""
    return _MENTION.sub(_as_flag, message)


def _as_flag(found: re.Match[str]) -> str:
    if found["switch"]:
        return f"--{'no-' if found['state'] == 'False' else ''}{found['switch'].replace('_', '-')}"
    if found["option"]:
        choice = found["choice"]
        return f"--{found['option']} {choice if choice.isalnum() else repr(choice)}"
    if found["counted"]:
        return f"--{found['counted'].replace('_', '-')} {found['count']}"
    if found["columns"]:
        return f"--columns {shlex.quote(','.join(ast.literal_eval(found['columns'])))}"
    if found["ignored"]:
        return f"--ignore {shlex.quote(ast.literal_eval(found['ignored']))}"
    if found["words"]:
        return "--words " + shlex.quote(
            ",".join(f"{word}=N" for word in re.findall('"(.*?)"', found["words"]))
        )
    if found["bare"]:
        return f"--{found['bare'].replace('_', '-')}"
    return found[0]


def say(message: str) -> None:
    """One line on stderr."""
    print(printable(as_flags(message)), file=sys.stderr)


def complain(message: str, status: int) -> int:
    """Report a failure, and return `status`."""
    say(f"evenhand: {message}")
    return status


def ask(opening: str, doubt: Doubt, argv: Sequence[str]) -> None:
    """A doubt, and for each of its offers the command that follows it."""
    say(f"{opening}{doubt.text}{'' if doubt.text.endswith('?') else '.'}")
    for offer in doubt.offers:
        say(f"  {offer.case[0].upper()}{offer.case[1:]} ({offer.outcome}):")
        print(printable(f"    {shlex.join(['evenhand', *_amended(argv, offer.options)])}"), file=sys.stderr)


def _amended(argv: Sequence[str], options: Mapping[str, Any]) -> list[str]:
    """`argv` with flags for `options`, in place of any that it has. Its own --missing holds."""
    words = [part for word in argv for part in (word.split("=", 1) if word.startswith("--") else [word])]
    for name, option in options.items():
        flag = f"--{name.replace('_', '-')}"
        if name == "missing" and flag in words:
            continue
        while flag in words:
            del words[(at := words.index(flag)) : at + 1 + (not isinstance(option, bool))]
        if isinstance(option, bool):
            words += [flag] if option else [] if name == "transpose" else [f"--no-{flag[2:]}"]
        elif isinstance(option, dict):
            words += [flag, ",".join(f"{word}={meaning}" for word, meaning in option.items())]
        elif isinstance(option, list):
            words += [
                part for text in (option if name == "ignore" else [",".join(option)]) for part in (flag, text)
            ]
        else:
            words += [flag, str(option)]
    # argparse would take a value that begins with a dash for a flag.
    for at in reversed(range(1, len(words))):
        if words[at - 1] in ("--ignore", "--sheet") and words[at].startswith("-"):
            words[at - 1 : at + 1] = [f"{words[at - 1]}={words[at]}"]
    return words


def understood(path: str, source: Source, replaced: list[str]) -> list[str]:
    """How a file was read, in a few lines: what was used, what was left out, and the first agent's data."""
    terms = [
        f"{name!r} {'in the file replaced' if name in replaced else 'from the file'}" for name in source.terms
    ]
    left_out = [f"left out: {'; '.join(source.left_out)}"] if source.left_out else []
    lines = [*source.notes, *([", ".join(terms)] if terms else []), *left_out, f"so {first_agent(source)}"]
    return [f"{path}: {size_of(source)}", *(f"  {line}" for line in lines)]
