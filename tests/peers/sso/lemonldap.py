"""The portal of LemonLDAP::NG as an identity provider under plackup, with its own demonstration users."""

import json
import re
import secrets
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import urlencode

from peers.sso.application import Application
from peers.sso.servers import IDP_ID, KEYS, Lab, expect, free_port, request

# What its manager gives a new service provider.
DEFAULTS = {
    "CheckSLOMessageSignature": 1,
    "CheckSSOMessageSignature": 1,
    "EncryptionMode": "none",
    "ForceUTF8": 1,
    "NotOnOrAfterTimeout": 72000,
    "SessionNotOnOrAfterTimeout": 72000,
    "SignSLOMessage": -1,
    "SignSSOMessage": -1,
}


class LemonLdap:
    user = password = "dwho"

    def __init__(self, lab: Lab, packages: Path) -> None:
        """`packages` is where Debian's common, handler and portal packages are unpacked."""
        self.port, self.folder = free_port(), lab.folder / "lemonldap"
        self.url = f"http://127.0.0.1:{self.port}"
        self.logout_url = f"{self.url}/?logout=1"
        portal = packages / "usr/share/lemonldap-ng/portal"
        expect(portal.is_dir(), True, f"LemonLDAP::NG in {packages}")
        (sessions := self.folder / "sessions").mkdir(parents=True)
        (ini := self.folder / "lemonldap-ng.ini").write_text(
            "[all]\nlogLevel = debug\nlogger = Lemonldap::NG::Common::Logger::Std\n"
            f"[configuration]\ntype = File\ndirName = {self.folder}\n"
            f"[portal]\nstaticPrefix = /static\nlanguages = en\ntemplateDir = {portal}/templates\n"
        )
        storage = {"Directory": str(sessions), "LockDirectory": str(sessions)}
        self.config = {
            "cfgNum": 1,
            "cfgDate": 1,
            "portal": f"{self.url}/",
            "domain": "127.0.0.1",
            "key": secrets.token_hex(),
            "authentication": "Demo",
            "userDB": "Same",
            "whatToTrace": "uid",
            "locationRules": {"127.0.0.1": {"default": "accept"}},
            **dict.fromkeys(["globalStorage", "persistentStorage"], "Apache::Session::File"),
            **dict.fromkeys(["globalStorageOptions", "persistentStorageOptions"], storage),
            "localSessionStorageOptions": {"cache_root": str(self.folder / "cache"), "namespace": "sessions"},
            "issuerDBSAMLActivation": 1,
            "samlEntityID": IDP_ID,
            "samlServicePrivateKeySig": (KEYS / "idp.key").read_text(),
            "samlServicePublicKeySig": (KEYS / "idp.crt").read_text(),
        }
        self.write({})
        command: list[str | Path] = ["plackup", "-E", "deployment", "--listen", f"127.0.0.1:{self.port}"]
        command += ["-I", packages / "usr/share/perl5", portal / "htdocs/index.psgi"]
        self.server = lab.server("lemonldap", command, self.port, LLNG_DEFAULTCONFFILE=str(ini))
        metadata = request(self.port, "GET", "/saml/metadata")
        expect(metadata.status, 200, "LemonLDAP::NG's metadata")
        self.metadata = metadata.body

    def write(self, services: dict[str, object]) -> None:
        (self.folder / "lmConf-1.json").write_text(json.dumps(self.config | services))

    def register(self, applications: Sequence[Application]) -> None:
        def options(application: Application) -> dict[str, object]:
            chosen = {**DEFAULTS, "EnableIDPInitiatedURL": 1, **application.settings}
            return {f"samlSPMetaDataOptions{name}": value for name, value in chosen.items()}

        named = {f"app{it.port}": it for it in applications}
        self.write(
            {
                "samlSPMetaDataXML": {name: {"samlSPMetaDataXML": it.metadata} for name, it in named.items()},
                "samlSPMetaDataOptions": {name: options(it) for name, it in named.items()},
                "samlSPMetaDataExportedAttributes": {name: {"uid": "1;uid"} for name in named},
            }
        )
        self.server.kill()
        self.server.start()

    def unsolicited_url(self, application: Application) -> str:
        return f"{self.url}/saml/singleSignOn?{urlencode({'IDPInitiated': 1, 'sp': application.entity_id})}"

    def accepted_logout_answers(self) -> int:
        """It shows its icon for success whatever the answer, so only its log tells."""
        handled = re.findall(r"(?s)SAML Response (.*?)Display OK status for SLO", self.server.log.read_text())
        return sum("Signature is valid" in log and "[error]" not in log for log in handled)
