"""Files, folders, known names and URLs. Downloads come from a server of the test's own."""

import hashlib
import shutil
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from registry.errors import FileError
from registry.formats import limits
from registry.inputs import locations
from tests.formats.helpers import SAMPLES, contents, sample

BODY = sample("expocat-workbook.csv")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.partition("?")[0]
        if name == "/silent":
            return
        if name in ("/trickle", "/cut-trickle"):
            self.wfile.write(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n")
            self.wfile.write(b"".join(b"1\r\n%c\r\n" % byte for byte in BODY))
            self.wfile.write(b"0\r\n\r\n" if name == "/trickle" else b"")
            return
        self.send_response(404 if name == "/missing" else 200)
        self.send_header("Content-Length", len(BODY))
        self.end_headers()
        self.wfile.write(BODY[:100] if name == "/cut" else BODY)

    def log_message(self, *_):
        pass


@pytest.fixture
def host(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()
        thread.join()


@pytest.fixture(autouse=True)
def in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(locations, "DOWNLOADS", {})


def fetch(source):
    (location,) = locations.locate([source], [])
    return location.read()


def test_a_known_name_is_downloaded(host):
    locations.DOWNLOADS["expocat"] = (f"http://{host}/file", hashlib.sha256(BODY).hexdigest())
    assert fetch("expocat").data == BODY


def test_a_download_with_another_hash_is_refused(host):
    locations.DOWNLOADS["expocat"] = (f"http://{host}/file", "0" * 64)
    with pytest.raises(FileError, match="expected SHA-256 0000"):
        fetch("expocat")


def test_a_file_comes_before_a_known_name(host, tmp_path):
    locations.DOWNLOADS["expocat"] = (f"http://{host}/file", "0" * 64)
    (tmp_path / "expocat").write_text("mine")
    assert fetch("expocat").data == b"mine"


def test_a_url_is_named_without_its_secrets(host):
    file = fetch(f"HTTP://ann:secret@{host}/file?token=secret")
    assert (file.name, file.data) == (f"http://{host}/file", BODY)


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("http://ann:secret@{host}/missing?token=secret", "HTTP status 404"),
        ("http://ann:secret@{host}/silent", "no answer"),
        ("http://ann:secret@{host}/cut", "cut off"),
        ("http://ann:secret@{host}/cut-trickle", "cut off"),
        ("http://ann:secret/1@{host}/file", "not a valid address"),
        ("ftp://ann:secret@{host}/file", "only http and https"),
    ],
)
def test_a_failed_download_shows_no_password(host, capsys, url, cause):
    with pytest.raises(FileError, match=cause) as caught:
        fetch(url.format(host=host))
    assert "secret" not in str(caught.value) + "".join(capsys.readouterr())


@pytest.mark.parametrize("name", ["file", "trickle"])
def test_a_download_is_measured_in_bytes(host, monkeypatch, name):
    monkeypatch.setattr(limits, "MOST_FILE_BYTES", len(BODY))
    assert fetch(f"http://{host}/{name}").data == BODY
    monkeypatch.setattr(limits, "MOST_FILE_BYTES", len(BODY) - 1)
    with pytest.raises(FileError, match="more than the limit"):
        fetch(f"http://{host}/{name}")


def test_the_bundled_example():
    assert "IT" in contents(fetch("example").data).events[0].countries


def test_a_folder_gives_each_input_once(tmp_path):
    shutil.copytree(SAMPLES / "pager-json", tmp_path / "product")
    for name in ("a.CSV", "notes.pdf", ".hidden.csv", "~$open.xlsx", "Metadata_Country_API.csv"):
        (tmp_path / name).touch()
    warnings = []
    found = locations.locate([tmp_path, tmp_path / "product" / "event.json"], warnings)
    assert [place.path for place in found] == [
        tmp_path / "a.CSV",
        tmp_path / "product" / "exposures.json",
    ]
    assert ["notes.pdf" in warning for warning in warnings] == [True]


@pytest.mark.parametrize(
    ("names", "read"),
    [
        ("grid.xml raster.zip uncertainty.xml info.json cont_mmi.json contents.xml", "grid.xml"),
        ("mmi_mean.flt mmi_mean.hdr mmi_std.flt mmi_std.hdr pga_mean.flt", "mmi_mean.flt"),
        ("a_exposures.json a_event.json a_losses.json", "a_exposures.json"),
    ],
)
def test_a_products_folder_gives_its_one_file_of_figures(tmp_path, names, read):
    for name in names.split():
        (tmp_path / name).touch()
    warnings = []
    assert [place.path.name for place in locations.locate([tmp_path], warnings)] == [read]
    assert warnings == []


def test_companions_that_a_shell_names_are_passed_over():
    named = locations.locate(["API_GDP.csv", "Metadata_Country_API_GDP.csv"], [])
    warnings = []
    assert locations.without_companions(named, warnings) == named[:1]
    assert "Metadata_Country" in warnings[0]


@pytest.mark.parametrize(("source", "cause"), [(".", "holds no table"), ("a.csv", "cannot read")])
def test_nothing_to_read(source, cause):
    with pytest.raises(FileError, match=cause):
        fetch(source)
