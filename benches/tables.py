"""Markdown tables, and the units in them."""

from collections.abc import Iterable, Sequence

MB = 1e6


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    print(*(f"| {' | '.join(line)} |" for line in lines), "", sep="\n", flush=True)


def duration(seconds: float) -> str:
    return scaled(seconds, [(1, "s"), (1e-3, "ms"), (1e-6, "µs")])


def amount(size: float) -> str:
    return scaled(size, [(MB, "MB"), (1e3, "KB")])


def mebibytes(size: float) -> str:
    return scaled(size, [(1 << 20, "MiB")])


def times_as_fast(ratio: float) -> str:
    return f"{ratio:.2f}×"


def scaled(value: float, units: list[tuple[float, str]]) -> str:
    scale, unit = next((unit for unit in units if value >= unit[0]), units[-1])
    value /= scale
    return f"{value:.{0 if value >= 100 else 1 if value >= 10 else 2}f} {unit}"
