"""The tables of what Sealwax costs: for one operation, in memory, across threads and as the input grows."""

from pathlib import Path

from against_peers import peers
from bench import HERE, KEYS, NOW, PYTHON, TEST_CERTIFICATE, Bench, heading
from tables import amount, duration, mebibytes, table
from workers import Command, Entrant, output

# Each with its task, its key, and the back ends that have it.
OPERATIONS = [
    ("RSA-2048 verify", "raw-verify", "idp", ["graviola", "ring", "aws-lc"]),
    ("RSA-4096 verify", "raw-verify", "rsa4096", ["ring", "aws-lc"]),
    ("P-256 verify", "raw-verify", "p256", ["graviola", "ring", "aws-lc"]),
    ("P-384 verify", "raw-verify", "p384", ["graviola", "ring", "aws-lc"]),
    ("P-521 verify", "raw-verify", "p521", ["aws-lc"]),
    ("RSA-2048 sign", "raw-sign", "idp", ["graviola", "aws-lc"]),
    ("RSA-4096 sign", "raw-sign", "rsa4096", ["graviola", "aws-lc"]),
    ("P-256 sign", "raw-sign", "p256", []),
    ("RSA-2048 OAEP decrypt", "raw-decrypt", "idp", ["aws-lc"]),
]
GROWTH = [
    ("Attributes on an element", "attributes", 25),
    ("Namespaces in scope", "namespaces", 100),
    ("PrefixList entries", "prefixes", 100),
    ("Depth", "depth", 12),
    ("Attribute values", "values", 1000),
    ("References in one value", "text", 10_000),
]


def operations(bench: Bench) -> None:
    """A back end leaves what it lacks to the portable code. OpenSSL's times include a call from Python."""
    message, columns = bench.write("message", b"m" * 32), ["portable", "graviola", "ring", "aws-lc", "OpenSSL"]
    rows = []
    for title, task, key, back_ends in OPERATIONS:
        commands = {name: bench.sealwax(task, "" if name == "graviola" else name) for name in ["portable", *back_ends]}
        commands["OpenSSL"] = [*PYTHON, HERE / "peers/openssl.py", task]
        inputs = [message, KEYS / f"{key}.crt", KEYS / f"{key}.key"]
        times = bench.race({name: Entrant([*command, *inputs]) for name, command in commands.items()}, 1)
        rows.append([title, *(duration(times[name]) if name in times else "–" for name in columns)])
    table(["One operation", "Portable", "graviola, the default", "`ring`", "`aws-lc`", "OpenSSL"], rows)


def memory(bench: Bench) -> None:
    document = bench.document("aggregate")
    size, inputs = document.stat().st_size, [document, bench.certificate]
    show: Command = [bench.command, "metadata", "show", document, "--cert", bench.certificate]
    commands: dict[str, Command] = {
        "Sealwax, `verify_digests`": [*bench.sealwax("digest"), *inputs],
        "Sealwax, returning the octets": [*bench.sealwax("verify"), *inputs],
        "`sealwax metadata show`": [*show, "--now", NOW],
    }
    # The JDK's would only show the heap size that it was given.
    commands |= {name: command for name, command in peers(bench, "verify", inputs).items() if name != "JDK"}
    peaks = {name: bench.peak_memory(command) for name, command in commands.items()}
    rows = ([name, amount(peak), f"{peak / size:.2f}"] for name, peak in peaks.items())
    table([f"Memory on {heading('aggregate', document)}", "Peak", "× the input"], rows)


def pipes(bench: Bench) -> None:
    entity: Command = ["--entity-id", "https://login.c1.example/saml", "--now", NOW]
    commands: dict[str, Command] = {
        "`sealwax c14n -`": ["c14n", "-"],
        "`sealwax verify - --digest-only`": ["verify", "-", "--digest-only", "--cert", TEST_CERTIFICATE],
        "`sealwax metadata show - --entity-id`": ["metadata", "show", "-", "--cert", TEST_CERTIFICATE, *entity],
    }
    documents = {f"{count:,} entities": bench.make("entities", count) for count in (10_000, 100_000)}
    for column, document in documents.items():
        peaks = {row: bench.peak_memory([bench.command, *words], ["cat", document]) for row, words in commands.items()}
        bench.figures.update({("pipes", row, column): peak for row, peak in peaks.items()})
        bench.figures["pipes", "most", column] = max(peaks.values())
    rows = ([row, *(mebibytes(bench.figures["pipes", row, column]) for column in documents)] for row in commands)
    table(["Peak memory, from a pipe", *(heading(*item) for item in documents.items())], rows)


def threads(bench: Bench) -> None:
    inputs = [bench.document("login"), bench.certificate]
    entrants = {task: Entrant([*bench.sealwax(task), *inputs]) for task in ("logins-1", "logins-2")}
    one, two = bench.race(entrants, seconds=4).values()
    rows = [["1", f"{1 / one:,.0f}", "1.00×"], ["2", f"{1 / two:,.0f}", f"{one / two:.2f}×"]]
    table(["Threads sharing one `ServiceProvider`", "Logins a second", "Ratio"], rows)


def entities(bench: Bench) -> None:
    rows = []
    for count in (1000, 10_000, 100_000):
        document = bench.make("entities", count)
        tasks = ("stream", "metadata-stream")
        times = bench.race(
            {task: Entrant([*bench.sealwax(task), document, TEST_CERTIFICATE], 0) for task in tasks}, 2, 2
        )
        cells = (f"{duration(seconds)} ({duration(seconds / count)} each)" for seconds in times.values())
        rows.append([f"{count:,}", amount(document.stat().st_size), *cells])
    table(["Entities", "Input", "`stream_digests`", "`MetadataStream`, keeping all"], rows)


def growth(bench: Bench) -> None:
    rows = []
    for title, shape, usual in GROWTH:
        jobs: list[Command] = [["saml", bench.make(shape, size), TEST_CERTIFICATE] for size in (usual, 10 * usual)]
        times = bench.race({str(job): Entrant([bench.programs / "worker", *job]) for job in jobs}, seconds=1)
        heaps = [float(output([bench.programs / "heap", *job])) for job in jobs]
        sizes = [float(Path(job[1]).stat().st_size) for job in jobs]
        cells = [
            f"{show(small)} → {show(large)} ({large / small:.1f}×)"
            for show, (small, large) in [(amount, sizes), (duration, list(times.values())), (amount, heaps)]
        ]
        rows.append([title, f"{usual:,} → {10 * usual:,}", *cells])
    table(["Ten times as many", "Count", "Input", "Time", "Peak heap"], rows)
