"""The `sealwax` command as a verifier: sealwax-wrapping test -- python3 command.py [PATH_OF_SEALWAX]"""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

settings = json.loads(input())["settings"]
with TemporaryDirectory() as folder:
    command = [*(sys.argv[1:] or ["sealwax"]), "saml", "verify", "-", "--json"]
    for name in ["now", "idp_entity_id", "sp_entity_id", "acs_url", "request_id"]:
        command += [f"--{name.replace('_', '-')}", settings[name]]
    for option, name in [("--cert", "idp_certificate"), ("--sp-key", "sp_key")]:
        Path(folder, name).write_text(settings[name])
        command += [option, str(Path(folder, name))]
    print(json.dumps({"kinds": ["response"]}), flush=True)
    for question in map(json.loads, sys.stdin.buffer):
        run = subprocess.run(command, input=question["xml"].encode(), capture_output=True, check=False)
        result = json.loads(run.stdout)
        answer = {"refused": result["error"]["message"]} if run.returncode else {"claims": result}
        print(json.dumps({"id": question["id"]} | answer), flush=True)
