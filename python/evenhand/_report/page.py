"""An allocation as one HTML file, which needs no network and no script."""

from functools import cache
from importlib.resources import files
from typing import Any, Literal, NamedTuple

import numpy as np
from jinja2 import Environment, StrictUndefined, Template

from .. import _core
from .._model.arrays import Floats
from .changes import moved
from .explain import explanation
from .figures import Figures
from .grid import Panel, panels
from .nouns import plural
from .page_picture import picture
from .rows import bundle, figure_columns, holders, taken
from .summary import notes, opening
from .terms import terms_in_force
from .verdict import proved
from .wording import capitalised, number, printable, shown

# With more agents than this, what each thinks of every bundle is too much to read.
_MOST_COMPARED = 8


class _Agent(NamedTuple):
    name: str
    details: str
    bundle: list[str]
    sentences: list[str]


def as_page(figures: Figures, title: str | None, one_per_page: Literal["agent", "item"] | None) -> str:
    """The file. With `one_per_page` it prints as a sheet for each agent or item, and nothing else."""
    agent, item = figures.agents.kind, figures.items.kind
    aim, sentences = ([], [[]] * len(figures.agents)) if figures.private else explanation(figures)
    agents = _agents(figures, sentences)
    known_as = {
        label: ", ".join(filter(None, [each.name, each.details]))
        for label, each in zip(figures.agents.names, agents, strict=True)
    }
    return _template().render(
        title=printable(str(title)) if title else f"{capitalised(plural(item))} for {plural(agent)}",
        nouns={"agent": agent, "item": item, "agents": plural(agent), "items": plural(item)},
        opening=opening(figures),
        notes=notes(figures),
        agents=agents,
        tables=_tables(figures, agents),
        changes=moved(figures),
        items=list(
            zip(
                map(_label, figures.items.names),
                taken(figures),
                holders(figures, known_as.__getitem__),
                strict=True,
            )
        ),
        has_copies=bool((figures.problem.max_copies > 1).any()),
        picture=None if figures.private else picture(figures),
        comparison=_comparison(figures),
        payments=figures.ledger and figures.ledger.columns(private=True)["payment"],
        is_weighted=figures.problem.is_weighted,
        aim=aim,
        terms=terms_in_force(figures),
        claims=[] if figures.private else proved(figures),
        seed=None if figures.result.seed is None else _label(figures.result.seed),
        private=figures.private,
        one_per_page=one_per_page,
        version=_core.VERSION,
    )


@cache
def _template() -> Template:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    folder = files(__package__)
    style = folder.joinpath("page.css").read_text("utf-8")
    return environment.from_string(folder.joinpath("page.html.jinja").read_text("utf-8"), {"style": style})


def _label(label: Any) -> str:
    """A page wraps its lines, so it need cut no label short."""
    return shown(label, None)


def _agents(figures: Figures, sentences: list[list[str]]) -> list[_Agent]:
    # A page goes to everyone, so it shows a class but no address or number.
    known = [column.entries for column in figures.problem.captions[0].columns if column.role == "other"]
    return [
        _Agent(
            _label(label),
            ", ".join(printable(entries[label]) for entries in known if entries.get(label)),
            bundle(figures, agent, spell=_label),
            sentences[agent],
        )
        for agent, label in enumerate(figures.agents.names)
    ]


def _tables(figures: Figures, agents: list[_Agent]) -> list[Panel]:
    if figures.problem.sessions:
        return panels(figures, _label)
    heading = figures.items.kind if figures.problem.max_items.max() <= 1 else plural(figures.items.kind)
    bundles = [agent.bundle for agent in agents]
    return [Panel([(heading, bundles)], figure_columns(figures, np.arange(len(agents))))]


def _comparison(figures: Figures) -> list[list[str]]:
    """What each agent thinks every bundle is worth, with any payment."""
    count = len(figures.agents)
    if figures.private or figures.is_ranked or not figures.has_people or not 1 < count <= _MOST_COMPARED:
        return []
    shares, rows = figures.shares, []
    for agent in range(count):
        values = figures.problem.table.row(agent, shares.items)
        worths = [values[figures.of(other)] for other in range(count)]
        rows.append([_worth(figures, agent, other, worth) for other, worth in enumerate(worths)])
    return rows


def _worth(figures: Figures, agent: int, other: int, values: Floats) -> str:
    if (values == -np.inf).any():
        return "not allowed"
    worth = figures.utilities[agent] if agent == other else values.sum()
    if not (ledger := figures.ledger):
        return number(worth)
    return ledger.text(ledger.cents(worth) + ledger.payments[other])
