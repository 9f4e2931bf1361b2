"""Takes logins with the WebAssembly module, under wasmtime: module.py MODULE.wasm"""

import sys
from collections.abc import Callable
from datetime import datetime
from functools import partial

from wasmtime import Func, Instance, Memory, Module, Store

from cases import BAD, ORDINARY, REPLAY, REQUEST_EXPIRES_AT, SAMPLES, Case, growing


class Refused(Exception):
    def __init__(self, code: str, message: str) -> None:
        super().__init__(f"{code} {message}")
        self.code = code


class Gate:
    """One instance, which holds the replay store. Keep it, and let one thread use it at a time."""

    def __init__(self, path: str) -> None:
        self._store = Store()
        module = Module.from_file(self._store.engine, path)
        if module.imports:
            raise ValueError(f"expected no imports, found {[it.name for it in module.imports]}")
        self._exports = Instance(self._store, module, []).exports(self._store)
        memory = self._exports["memory"]
        assert isinstance(memory, Memory)
        self._memory = memory

    def configure(self, entity_id: str, acs_url: str, provider: str, certificates: str) -> None:
        self._call("configure", [it.encode() for it in (entity_id, acs_url, provider, certificates)])

    def log_in(self, body: bytes, request_id: str, request_expires_at: datetime, now: datetime) -> str:
        """Gives the NameID. The request must come from the user's session, and never from the response."""
        times = int(request_expires_at.timestamp()), int(now.timestamp())
        return self._call("log_in", [request_id.encode(), body], *times)

    def _call(self, name: str, arguments: list[bytes], *numbers: int) -> str:
        for argument in arguments:
            address = self._invoke("argument", min(len(argument), 2**31 - 1))
            if address == 0:
                raise Refused("limit", "an argument is too long")
            if argument:
                self._memory.write(self._store, argument, address)
        status = self._invoke(name, *numbers)
        start = self._invoke("output")
        output = self._memory.read(self._store, start, start + self._invoke("output_length")).decode()
        if status != 0:
            raise Refused(*output.split(" ", 1))
        return output

    def _invoke(self, name: str, *numbers: int) -> int:
        function = self._exports[name]
        assert isinstance(function, Func)
        result = function(self._store, *numbers)
        assert isinstance(result, int)
        return result


def verdict(action: Callable[[], object]) -> str:
    try:
        return f"accepted {action()}"
    except Refused as refusal:
        return f"refused {refusal}"


def main(path: str) -> None:
    gate = Gate(path)
    print("A module without imports, under wasmtime")
    names = "https://sp.example.com/metadata", "https://sp.example.com/acs", "https://idp.example.org/metadata"
    certificate = (SAMPLES / "idp.crt").read_text()

    def post(case: Case) -> None:
        case.expect(verdict(partial(gate.log_in, case.body, case.request_id, REQUEST_EXPIRES_AT, case.now)))

    post(Case("no settings", REPLAY.body, "refused config"))
    Case("no certificate", b"", "refused config").expect(verdict(partial(gate.configure, *names, "")))
    gate.configure(*names, certificate)
    for case in [*BAD, Case("a growing response", growing(2000, 30_000), "refused limit"), *ORDINARY]:
        post(case)
    gate.configure(*names, certificate)
    post(Case("a replay under new settings", REPLAY.body, REPLAY.verdict))


if __name__ == "__main__":
    main(sys.argv[1])
