"""The figures that the project aims for, beside those of this run. A miss is printed, and is never a failure."""

from collections.abc import Callable

from against_peers import AWS_LC, SEALWAX, STREAMING, WHOLE, WHOLE_AWS_LC
from bench import Bench
from tables import duration, mebibytes, table, times_as_fast

# Each with its place in `Bench.figures`, the wanted figure and its unit.
TARGETS: list[tuple[str, tuple[str, str, str], float, Callable[[float], str]]] = [
    ("Verify login", ("verification", SEALWAX, "login"), 2.7, times_as_fast),
    ("Verify groups", ("verification", SEALWAX, "groups"), 4.5, times_as_fast),
    ("Verify aggregate", ("verification", SEALWAX, "aggregate"), 4, times_as_fast),
    ("Verify aggregate, streaming", ("verification", STREAMING, "aggregate"), 5, times_as_fast),
    ("Whole SAML, login", ("verification", WHOLE, "login"), 2, times_as_fast),
    ("Whole SAML, groups", ("verification", WHOLE, "groups"), 2.5, times_as_fast),
    ("Verify ECDSA login", ("verification", SEALWAX, "ECDSA login"), 2, times_as_fast),
    ("Sign a login", ("signing", SEALWAX, "RSA-2048"), 0.7, times_as_fast),
    ("Sign a login, `aws-lc`", ("signing", AWS_LC, "RSA-2048"), 1.2, times_as_fast),
    ("Encrypted login, `aws-lc`", ("logins", WHOLE_AWS_LC, "encrypted"), 1.2, times_as_fast),
    ("Load every entity, verified", ("loading", "seconds", "aggregate"), 0.17, duration),
    ("Most memory from a pipe, 10,000 entities", ("pipes", "most", "10,000 entities"), 24 << 20, mebibytes),
    ("Most memory from a pipe, 100,000 entities", ("pipes", "most", "100,000 entities"), 24 << 20, mebibytes),
]


def targets(bench: Bench) -> None:
    """Only those whose tables have been printed."""
    rows = []
    for title, place, wanted, unit in TARGETS:
        if (figure := bench.figures.get(place)) is not None:
            is_met = figure >= wanted if unit is times_as_fast else figure <= wanted
            rows.append([title, unit(figure), unit(wanted), "yes" if is_met else "**no**"])
    if rows:
        table(["Target", "Measured", "Wanted", "Met"], rows)
