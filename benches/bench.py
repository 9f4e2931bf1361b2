"""What to measure with, and on what."""

import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

from tables import amount
from workers import Command, Entrant, output, race

HERE = Path(__file__).resolve().parent
BUILT = HERE / "target"
KEYS = HERE.parent / "tests/keys"
TEST_CERTIFICATE = KEYS / "idp.crt"
NOW = "2026-01-01T00:01:00Z"
DOCUMENTS = {"login": ("values", 5), "groups": ("values", 1000), "aggregate": ("entities", 10_000)}
PYTHON: Command = ["env", f"PYTHONPATH={HERE}", sys.executable]


@dataclass(frozen=True)
class Bench:
    programs: Path
    command: Path
    documents: Path
    certificate: Path
    scratch: Path
    smoke: bool
    # What has been measured so far, by table, row and column, for the table of targets.
    figures: dict[tuple[str, str, str], float] = field(default_factory=dict)

    def make(self, shape: str, size: int, path: Path | None = None) -> Path:
        """A document of our own, under the test keys."""
        path = path or self.scratch / f"{shape}-{size}.xml"
        if not path.exists():
            size = max(2, size // (1000 if shape == "entities" else 100)) if self.smoke else size
            with path.open("wb") as file:
                subprocess.run([self.programs / "document", shape, str(size)], stdout=file, check=True)
        return path

    def write(self, name: str, content: bytes) -> Path:
        path = self.scratch / name
        path.write_bytes(content)
        return path

    def document(self, name: str) -> Path:
        return self.documents / f"{name}.xml"

    def sealwax(self, task: str, back_end: str = "") -> Command:
        """With default features, with the feature `back_end`, or on the portable code."""
        if back_end == "portable":
            return ["env", "SEALWAX_CRYPTO=portable", *self.sealwax(task)]
        return [self.programs / (f"worker-{back_end}" if back_end and not self.smoke else "worker"), task]

    def race(self, entrants: dict[str, Entrant], seconds: float, least_rounds: int = 3) -> dict[str, float]:
        return race(entrants, 0, 1) if self.smoke else race(entrants, seconds, least_rounds)

    def peak_memory(self, command: Command, feeder: Command = ("echo", "1")) -> int:
        """The peak resident bytes of a process that reads from `feeder`. A worker does its task once."""
        return int(output([self.programs / "peak", *command], feeder))


def heading(name: str, document: Path) -> str:
    return f"{name}, {amount(document.stat().st_size)}"
