"""`lossreg serve` as a process of its own, on loopback."""

import os
import re
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from subprocess import STDOUT, Popen
from time import monotonic, sleep

import requests

HOSTILE = "<script>alert('x')</script> & <b>\"Co\""
LOGIN = "jdoe_of_the_night_shift"
AQUILA = "usp000gvtu"
PAGES = (
    "/",
    f"/alerts/{AQUILA}",
    "/alerts/201009031635/1",
    "/what-if",
    "/what-if?epicentre=Springfield&magnitude=5",
    "/catalog",
    "/catalog/197609150315",
    "/catalog/200605262253",
    "/models",
    "/models/outlook:1",
    "/models/outlook:1/report",
    "/models/semi-empirical/curve?country=TR",
    "/models/fatality:2",
    "/models/fatality:2/curve?country=ID",
    "/models/fatality:2/report",
    "/models/diff?old=fatality:1&new=fatality:2",
    "/record",
)


@dataclass(frozen=True)
class Served:
    address: str
    process: Popen
    log: Path

    def get(self, path, status=200, **more):
        reply = requests.get(self.address + path, timeout=120, **more)
        if reply.status_code == 202:
            return self.get(path, status, **more)
        assert reply.status_code == status, reply.text + self.log.read_text()
        return reply

    def json(self, path):
        return self.get(path).json()

    def problem(self, path, status=422):
        reply = self.get(path, status)
        assert reply.headers["Content-Type"] == "application/problem+json"
        assert reply.json()["status"] == status
        return reply.json()


def eventually(find, seconds=120):
    deadline = monotonic() + seconds
    while not (found := find()):
        assert monotonic() < deadline, "waited in vain"
        sleep(0.05)
    return found


@contextmanager
def served(*arguments, **environment):
    """The output goes to a file, since a pipe that nobody reads would fill up."""
    with tempfile.NamedTemporaryFile() as file:
        command, log = (
            [sys.executable, "-m", "registry", *arguments, "--port", "0"],
            Path(file.name),
        )
        process = Popen(command, env=os.environ | environment, stdout=file, stderr=STDOUT)

        def address():
            assert process.poll() is None, log.read_text()
            return re.search(r"Serving on (http://127.0.0.1:\d+)", log.read_text())

        try:
            yield Served(eventually(address)[1], process, log)
        finally:
            process.terminate()
            process.wait(60)
