"""Runs the firmware in QEMU, and measures its memory: firmware.py FIRMWARE.elf"""

import struct
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from cases import BAD, ORDINARY, REQUEST_EXPIRES_AT, RESPONSE, Case, growing, posted

# As in firmware/memory.x. The stack is at the start of RAM.
RAM_START = 0x2100_0000
STACK_BYTES = 64 * 1024
STACK_PAINT = b"\xcc"

GROWING = [
    Case("a growing response", growing(1000, 400), "refused limit"),
    Case("one just under the bound", growing(1000, 13), "refused schema"),
    Case("a padded forgery", posted(RESPONSE.replace(b"alice@", b">" * 2200)), "refused digest-mismatch"),
]


def flash_bytes(elf: bytes) -> int:
    """The sum of the file sizes of the loaded segments."""
    (table,), (entry_bytes, entries) = struct.unpack_from("<I", elf, 28), struct.unpack_from("<HH", elf, 42)
    segments = [struct.unpack_from("<5I", elf, table + index * entry_bytes) for index in range(entries)]
    return sum(size for kind, _, _, _, size in segments if kind == 1)


def run(firmware: Path, cases: list[Case]) -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        for number, case in enumerate(cases):
            fields = f"{case.now:%FT%TZ} {REQUEST_EXPIRES_AT:%FT%TZ} {case.request_id} "
            (folder / str(number)).write_bytes(fields.encode() + case.body)
        command = ["qemu-system-arm", "-machine", "mps2-an386,memory-backend=ram", "-kernel", str(firmware)]
        command += ["-object", "memory-backend-file,id=ram,size=16M,mem-path=ram,share=on"]
        command += ["-nodefaults", "-display", "none", "-semihosting-config", "enable=on,target=native"]
        qemu = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60, check=False)
        if qemu.returncode != 0:
            raise SystemExit(f"QEMU ended with {qemu.returncode}:\n{qemu.stdout}{qemu.stderr}")
        ram = (folder / "ram").read_bytes()

    layout, *verdicts = qemu.stdout.splitlines()
    for case, verdict in zip(cases, verdicts, strict=True):
        case.expect(verdict)
    address, heap_bytes = (int(field, 0) for field in layout.split()[1:])
    # The heap starts as zeros and fills from the bottom. The stack starts painted and fills from the top.
    heap = len(ram[address - RAM_START :][:heap_bytes].rstrip(b"\0"))
    stack = len(ram[:STACK_BYTES].lstrip(STACK_PAINT))
    print(f"  peak heap {heap:,} bytes, peak stack {stack:,} bytes")


def main(firmware: Path) -> None:
    print(f"A Cortex-M4 in QEMU, with {flash_bytes(firmware.read_bytes()):,} bytes of flash")
    run(firmware, ORDINARY)
    run(firmware, [*BAD, *GROWING, *ORDINARY])


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
