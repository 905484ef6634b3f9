"""Draws instances solved against time, as SVG, from the tables of the page of measurements."""

import math
import sys
from pathlib import Path

# Each panel's title, the first heading of its table, and each tool's column.
PANELS = {
    "Cut-set and path lists": ("list", {"soprel": "soprel, ms", "CUDD": "CUDD from file, ms"}),
    "Random formulas": (
        "formula",
        {"soprel": "soprel, ms", "Ganak": "Ganak, s", "CUDD": "CUDD, s"},
    ),
    "Fault trees": ("tree", {"soprel": "soprel, ms", "SCRAM": "SCRAM, ms"}),
    "Networks": ("network", {"soprel": "soprel, ms", "Graphillion": "Graphillion, ms"}),
}
COLOURS = ("#0b62d6", "#d1490f", "#5a8f1e")
DECADES = ("10 µs", "", "1 ms", "", "0.1 s", "", "10 s", "")
WIDTH, HEIGHT, MARGIN = 330, 170, 45


def table(page: str, first: str, wanted: list[str]) -> list[dict[str, str]]:
    """The rows of the first table that has these headings."""
    for block in page.split("\n\n"):
        rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in block.splitlines()]
        if rows and rows[0][:1] == [first] and set(wanted) <= set(rows[0]):
            return [dict(zip(rows[0], row, strict=False)) for row in rows[2:]]
    raise SystemExit(f"no table has the headings {wanted}")


def panel(title: str, rows: list[dict[str, str]], tools: dict[str, str]) -> str:
    """A tool that was stopped on an instance has no step for it."""
    parts = [f'<text y="-10" font-weight="bold">{title}: solved of {len(rows)}</text>']
    parts.append(f'<path d="M0 0V{HEIGHT}H{WIDTH}" fill="none" stroke="#888"/>')
    parts.append(f'<text x="-22" y="5">{len(rows)}</text><text x="-14" y="{HEIGHT}">0</text>')
    step = WIDTH / (len(DECADES) - 1)
    for decade, label in enumerate(DECADES):
        parts.append(f'<text x="{decade * step - 12:.0f}" y="{HEIGHT + 16}">{label}</text>')
    for position, (tool, column) in enumerate(tools.items()):
        unit = 1e-3 if column.endswith("ms") else 1.0
        times = sorted(unit * float(row[column]) for row in rows if row[column][:1].isdigit())
        line = "".join(
            f"H{step * (math.log10(own) + 5):.0f}V{HEIGHT * (1 - count / len(rows)):.0f}"
            for count, own in enumerate(times, 1)
        )
        colour = COLOURS[position]
        parts.append(
            f'<path d="M0 {HEIGHT}{line}H{WIDTH}" fill="none" stroke="{colour}" stroke-width="2"/>'
        )
        parts.append(f'<text x="8" y="{14 + 15 * position}" fill="{colour}">{tool}</text>')
    return "\n".join(parts)


def main() -> None:
    """Takes the page's path, and prints the drawing."""
    page, width, height = Path(sys.argv[1]).read_text(), WIDTH + 2 * MARGIN, HEIGHT + 2 * MARGIN
    size = f'width="{2 * width}" height="{2 * height}"'
    print(
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    )
    print(f'<rect {size} fill="white"/>')
    for position, (title, (first, tools)) in enumerate(PANELS.items()):
        corner = f"{position % 2 * width + MARGIN} {position // 2 * height + MARGIN}"
        drawn = panel(title, table(page, first, list(tools.values())), tools)
        print(f'<g transform="translate({corner})">\n{drawn}\n</g>')
    print("</svg>")


if __name__ == "__main__":
    main()
