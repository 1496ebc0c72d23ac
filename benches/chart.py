"""Draw the README's chart from the first table of the benchmarks page.

python benches/chart.py
"""

import re
from pathlib import Path

from matplotlib.figure import Figure

from families import STANDARD

DOCS = Path(__file__).parent.parent / "docs"

if __name__ == "__main__":
    page = (DOCS / "benchmarks.md").read_text(encoding="utf-8")
    found = [
        re.findall(rf"^\| {family} \|.*\| ((?:over )?[\d,]+) \|$", page, re.MULTILINE)[0]
        for family in STANDARD
    ]
    figure = Figure(figsize=(7, 3), layout="constrained")
    axes = figure.subplots()
    bars = axes.barh(list(STANDARD), [int(re.sub(r"\D", "", cell)) for cell in found], color="#2a7f8e")
    axes.bar_label(bars, found, padding=3)
    axes.set(title="Times faster than the plain LP, 100 agents x 5,000 items", xticks=[])
    axes.invert_yaxis()
    axes.margins(x=0.14)
    axes.spines[["top", "right", "bottom"]].set_visible(False)
    figure.savefig(DOCS / "images" / "speed.png", dpi=110, metadata={"Software": None})
