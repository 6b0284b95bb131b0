"""The figures as Markdown, just as docs/benchmarks.md holds them."""

from collections.abc import Iterable, Sequence

Row = Sequence[object]


def print_table(header: Sequence[str], rows: Iterable[Row]) -> None:
    """Each row is printed as soon as it is measured."""
    print(f"\n| {' | '.join(header)} |\n{'|---' * len(header)}|", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def figure(value: float, unit: str = "", digits: int = 2) -> str:
    """So many significant digits, and all those before the point."""
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
    return f"{value:,.{max(0, digits - 1 - exponent)}f} {unit}".strip()


def ratio(ours: float, peer: float, target: float | None = None) -> str:
    value = ours / peer
    text = figure(value, digits=3 if 1 <= value < 2 else 2)
    return text if target is None or value <= target else f"**{text}** (target {target:g})"


def compared(ours: float, peer: float, unit: str, target: float | None = None) -> tuple[str, str]:
    """Two cells: our figure, and its ratio to the peer's."""
    return figure(ours, unit), ratio(ours, peer, target)


def print_comparisons(subject: str, rows: Iterable[Row]) -> None:
    """Each row has what is measured, the two cells of `compared`, and what it is compared with."""
    print_table([subject, "Ours", "Ratio", "To"], rows)


def print_columns(subject: str, columns: dict[str, dict[str, str]]) -> None:
    """One column for each arm, which gives its cells by the titles of their rows."""
    titles = next(iter(columns.values()))
    print_table(
        [subject, *columns], ([title, *(each[title] for each in columns.values())] for title in titles)
    )
