"""Validates files against the OASIS SAML schemas with xmllint, fetching nothing.

    tests/peers/run schema/oasis FILE...

Prints each fault, and exits with 1 if there is one. From Python, call `oasis_faults`.
It needs Debian's libxml2-utils, opensaml-schemas and xmltooling-schemas.
"""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

OPENSAML = Path("/usr/share/xml/opensaml")
XMLTOOLING = Path("/usr/share/xml/xmltooling")
OASIS_SCHEMAS = {
    "http://www.w3.org/2000/09/xmldsig#": XMLTOOLING / "xmldsig-core-schema.xsd",
    "http://www.w3.org/2001/04/xmlenc#": XMLTOOLING / "xenc-schema.xsd",
    "http://www.w3.org/2009/xmlenc11#": XMLTOOLING / "xenc11-schema.xsd",
    "urn:oasis:names:tc:SAML:2.0:assertion": OPENSAML / "saml-schema-assertion-2.0.xsd",
    "urn:oasis:names:tc:SAML:2.0:protocol": OPENSAML / "saml-schema-protocol-2.0.xsd",
    "urn:oasis:names:tc:SAML:2.0:metadata": OPENSAML / "saml-schema-metadata-2.0.xsd",
    "urn:oasis:names:tc:SAML:1.0:assertion": OPENSAML / "cs-sstc-schema-assertion-1.1.xsd",
    "urn:oasis:names:tc:SAML:1.0:protocol": OPENSAML / "cs-sstc-schema-protocol-1.1.xsd",
}
# The addresses under which those files import the W3C's.
W3C_FOLDERS = [
    "http://www.w3.org/TR/2002/REC-xmldsig-core-20020212/",
    "http://www.w3.org/TR/2002/REC-xmlenc-core-20021210/",
    "http://www.w3.org/TR/xmldsig-core/",
    "http://www.w3.org/2001/",
]
FILES_PER_RUN = 1000


class Fault(NamedTuple):
    line: int
    message: str


def oasis_faults(files: Sequence[Path], extensions: Mapping[str, Path] = {}) -> dict[Path, list[Fault]]:
    """The faults of each file under the SAML 2.0 and 1.1 schemas, and any others by namespace. A valid file has none."""
    schemas = {**OASIS_SCHEMAS, **extensions}
    imports = "".join(f'<import namespace="{uri}" schemaLocation="{path}"/>' for uri, path in schemas.items())
    rewrites = "".join(
        f'<rewriteSystem systemIdStartString="{folder}" rewritePrefix="{XMLTOOLING}/"/>' for folder in W3C_FOLDERS
    )
    with tempfile.TemporaryDirectory() as folder:
        schema, catalog = Path(folder, "all.xsd"), Path(folder, "catalog.xml")
        schema.write_text(f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{imports}</schema>')
        catalog.write_text(f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{rewrites}</catalog>')
        return xmllint_faults(schema, files, str(catalog))


def xmllint_faults(schema: Path, files: Sequence[Path], catalog: str = "") -> dict[Path, list[Fault]]:
    """The faults of each file under `schema`. Only a file that xmllint calls valid has none."""
    faults: dict[Path, list[Fault]] = {}
    for start in range(0, len(files), FILES_PER_RUN):
        batch = files[start : start + FILES_PER_RUN]
        run = subprocess.run(
            ["xmllint", "--nonet", "--noout", "--schema", schema, *(file.absolute() for file in batch)],
            env=os.environ | {"XML_CATALOG_FILES": catalog},
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
        )
        if "failed to compile" in run.stderr or "Skipping the import" in run.stderr:
            raise RuntimeError(f"xmllint cannot load {schema}:\n{run.stderr}")
        valid = set(re.findall(r"^(.*) validates$", run.stderr, re.MULTILINE))
        found: dict[str, list[Fault]] = {}
        for name, line, message in re.findall(r"^(.*?):(\d+): .*?error : (.*)$", run.stderr, re.MULTILINE):
            found.setdefault(name, []).append(Fault(int(line), message))
        for file in batch:
            name = str(file.absolute())
            faults[file] = [] if name in valid else found.get(name, [Fault(0, "xmllint could not read it")])
    return faults


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    faults = oasis_faults([Path(name) for name in sys.argv[1:]])
    for file, found in faults.items():
        for fault in found:
            print(f"{file}:{fault.line}: {fault.message}")
    sys.exit(any(faults.values()))


if __name__ == "__main__":
    main()
