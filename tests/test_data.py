"""`snd data`, against a server of our own on loopback."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from snd_lib.cli import main
from snd_lib.files import datasets, download

FILES = {"one.txt": b"1\n2\n", "deep/two words.txt": b"3\r\n4\r\n", "deep/three.txt": b"5\n"}
SETS = """[toy]
title = "Three files"
authors = "The tests"
licence = "MIT"
repository = "owner/name"
commit = "abc"
"""


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.files = {f"/owner/name/abc/in/{p}".replace(" ", "%20"): b for p, b in FILES.items()}
        self.asked, self.cut_short = [], False


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        body = self.server.files.get(self.path)
        self.send_response(404 if body is None else 200)
        self.send_header("Content-Length", str(len(body or b"") + self.server.cut_short))
        self.end_headers()
        self.wfile.write(body or b"")

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    manifest = tmp_path / "benchmarks"
    manifest.mkdir()
    (manifest / "sets.toml").write_text(SETS)
    rows = [f"{path},in/{path},{hashlib.sha256(data).hexdigest()}" for path, data in FILES.items()]
    (manifest / "toy.csv").write_text("\n".join(["path,source,sha256", *rows]))
    monkeypatch.setattr(datasets, "bundled", lambda _: tmp_path)
    monkeypatch.setenv("SND_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Server() as running:
        running.address = f"http://127.0.0.1:{running.server_port}"
        monkeypatch.setattr(download, "GITHUB", running.address)
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_fetching_places_verified_files_with_credit_and_only_once(server, tmp_path, capsys):
    assert main(["data", "verify", "toy"]) == 1
    assert main(["data", "fetch", "toy", "--mirror", server.address + "/"]) == 0
    assert "By The tests. From github.com/owner/name, commit abc" in capsys.readouterr().out
    assert contents(tmp_path / "data" / "toy") == FILES
    assert main(["data", "fetch", "--all"]) == main(["data", "verify", "toy"]) == 0
    assert len(server.asked) == 3


def test_nothing_downloads_unasked(server, tmp_path, capsys):
    assert main(["data"]) == main(["data", "list"]) == main(["data", "verify"]) == 0
    assert "toy: not downloaded (3 files)" in capsys.readouterr().out
    assert main(["data", "fetch"]) == main(["data", "fetch", "tyo"]) == 2
    assert main(["data", "fetch", "toy", "--mirror", "somewhere"]) == 2
    assert (server.asked, (tmp_path / "data").exists()) == ([], False)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda s: s.files.pop("/owner/name/abc/in/deep/three.txt"), "answered 404"),
        (lambda s: s.files.update({"/owner/name/abc/in/one.txt": b"<html>"}), "checksum"),
        (lambda s: setattr(s, "cut_short", True), "download failed"),
        (lambda s: (s.shutdown(), s.server_close()), "download failed"),
    ],
)
def test_a_failed_download_leaves_nothing_and_says_what_to_do(
    server, tmp_path, capsys, fault, cause
):
    fault(server)
    assert main(["data", "fetch", "toy"]) == 1
    message = capsys.readouterr().err
    assert cause in message
    assert f"the files in in/deep to {tmp_path / 'data' / 'toy' / 'deep'}" in message
    assert not (tmp_path / "data").exists()


def test_a_changed_file_is_found_mended_and_kept(server, tmp_path, capsys):
    main(["data", "fetch", "toy"])
    folder = tmp_path / "data" / "toy"
    (folder / "one.txt").write_bytes(b"my edit")
    (folder / "deep" / "three.txt").write_bytes(b"5\r\n")
    (folder / "deep" / "two words.txt").write_bytes(b"3\n4\n")
    assert main(["data", "verify"]) == 1
    assert f"1 changed, 2 intact\n  changed: {folder / 'one.txt'}" in capsys.readouterr().out
    assert main(["data", "fetch", "toy"]) == main(["data", "verify"]) == 0
    assert (folder / "one.txt.changed-1").read_bytes() == b"my edit"


def test_the_manifest_names_whole_commits_and_plain_paths():
    for dataset in datasets.datasets():
        assert len(bytes.fromhex(dataset.commit)) == 20
        assert len({file.path for file in dataset.files}) == len(dataset.files) > 0
        assert all(file.source.endswith("/" + file.path.split("/")[-1]) for file in dataset.files)


@pytest.mark.parametrize("name", ["ctsndp", "canad"])
def test_the_manifest_fits_the_public_files(benchmarks, name):
    assert main(["data", "verify", name]) == 0
