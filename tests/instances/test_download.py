"""Every address here is that of a server which the test starts on loopback."""

import email.utils
import gzip
import hashlib
import io
import json
import tarfile
import threading
import time
import zipfile
from dataclasses import asdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest
from support import ROOT, SMALL_LP, SMALL_MPS

import crlp
from crlp.instances import fetching, originals
from crlp.instances.fetching import DownloadError, Limits, fetch
from crlp.study.config import load_runs
from crlp.study.measuring.cells import measure_cells
from crlp.study.plan import Plan

MODEL = SMALL_LP.encode()
LIMITS = Limits(timeout=1, retries=1, max_bytes=50_000)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        answer = self.server.pages.get(self.path, 404)
        answer = answer.pop(0) if isinstance(answer, list) else answer
        if isinstance(answer, int):
            self.send_error(answer)
        elif callable(answer):
            answer(self)
        else:
            self.start(len(answer))
            self.wfile.write(answer)

    def start(self, length=None):
        self.send_response(200)
        if length is not None:
            self.send_header("Content-Length", str(length))
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def site(tmp_path, monkeypatch):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.pages, server.requests, server.closing = {}, [], threading.Event()
    server.handle_error = lambda *_: None
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("no_proxy", "*")
    server.offline = originals.is_offline
    monkeypatch.setattr(originals, "is_offline", lambda: False)

    def link(files):
        anchors = "".join(f'<A HREF="{name}">file</A>' for name in files)
        server.pages |= {
            "/m/index.html": anchors.encode(),
            **{f"/m/{k}": v for k, v in files.items()},
        }

    def obtain(*names, **options):
        index = f"http://127.0.0.1:{server.server_port}/m/index.html"
        return originals.obtain(names, index, tmp_path / "cache", limits=LIMITS, **options)

    server.link, server.obtain, server.cache = link, obtain, tmp_path / "cache"
    server.address = f"http://127.0.0.1:{server.server_port}"
    yield server
    server.closing.set()
    server.shutdown()
    server.server_close()


def tar(members):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            if isinstance(content, str):
                entry.type, entry.linkname, content = tarfile.SYMTYPE, content, b""
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_links_lead_to_plain_packed_and_archived_models(site):
    site.link(
        {
            "a.lp": MODEL,
            "deep/b.lp.gz": gzip.compress(MODEL),
            "all.tar.gz": tar({"x/c.lp": MODEL, "x/readme": b"hello"}),
            "all.zip": zipped({"D.LP.gz": gzip.compress(MODEL)}),
            "more.html": b'<a href="e.lp#top">e</a><a href="../other.html">out</a>',
            "paper.pdf": b"",
        }
    )
    site.pages["/m/e.lp"] = MODEL
    found, note = site.obtain(*"abcde")
    assert (sorted(found), note) == (list("abcde"), "")
    assert {crlp.solve(crlp.read(file.path)).objective for file in found.values()} == {12}
    assert not {"/m/paper.pdf", "/other.html"} & set(site.requests)


def test_no_address_is_guessed(site):
    site.link({})
    site.pages["/m/a.lp"] = MODEL
    assert site.obtain("a")[0] == {}
    assert site.requests == ["/m/index.html"]


def cut_off(handler):
    handler.start(len(MODEL) + 10)
    handler.wfile.write(MODEL)


def stall(handler):
    handler.start(len(MODEL))
    handler.server.closing.wait(10)


def drip(handler):
    handler.start()
    for _ in range(200):
        handler.wfile.write(b" ")
        if handler.server.closing.wait(0.05):
            break


def flood(handler):
    handler.start()
    handler.wfile.write(b" " * 60_000)


@pytest.mark.parametrize(
    ("answer", "reason", "tries"),
    [
        (404, "HTTP 404", 1),
        (503, "HTTP 503", 2),
        (b"<html>Sorry</html>", "web page", 1),
        (cut_off, "cut off", 2),
        (MODEL[:-12], "end", 1),
        (stall, "timed out", 2),
        (drip, "timed out", 2),
        (flood, "larger than the limit", 1),
        (gzip.compress(b" " * 10**6, mtime=0), "above the limit", 1),
    ],
    ids=range(9),
)
def test_a_failed_download_is_explained_bounded_and_not_kept(site, tmp_path, answer, reason, tries):
    site.link({"a.lp": answer, "b.lp": MODEL})
    found, note = site.obtain("a", "b")
    assert list(found) == ["b"]
    assert reason in note
    assert site.requests.count("/m/a.lp") == tries
    assert sorted(path.name for path in (tmp_path / "cache").iterdir()) == ["b", "checksums.json"]


def test_a_passing_fault_is_retried(site):
    site.link({"a.lp": [503, MODEL]})
    assert site.obtain("a")[0]["a"].source == "downloaded"


def test_archives_and_links_cannot_reach_local_files(site, tmp_path):
    (local := tmp_path / "b.lp").write_bytes(MODEL)
    site.link(
        {
            "all.tgz": tar({"../a.lp": MODEL, "b.lp": str(local)}),
            "big.zip": zipped({"c.lp": MODEL + b" " * 10**6}),
            "bad.tar": b"no archive",
            local.as_uri(): b"",
        }
    )
    found, note = site.obtain("a", "b", "c")
    assert [file.path for file in found.values()] == [str(tmp_path / "cache" / "a")]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["b.lp", "cache"]
    assert "more than the limit" in note


def test_the_cache_spares_the_site_and_holds_it_to_its_checksum(site, tmp_path):
    site.link({"a.lp": MODEL})
    first = site.obtain("a")
    record = json.loads((tmp_path / "cache/checksums.json").read_text())
    assert record["files"]["a"]["sha256"] == hashlib.sha256(MODEL).hexdigest()
    site.requests.clear()
    assert (site.obtain("a"), site.requests) == (first, [])
    (tmp_path / "cache/a").write_text("damaged")
    assert site.obtain("a") == first
    (tmp_path / "cache/a").unlink()
    site.link({"a.lp": MODEL.replace(b"4", b"5")})
    assert "checksum differs" in site.obtain("a")[1]


def test_offline_asks_nobody_and_a_folder_supplies_originals(site, tmp_path, monkeypatch):
    monkeypatch.setattr(originals, "is_offline", site.offline)
    (tmp_path / "a.lp").write_bytes(MODEL)
    found, note = site.obtain("a", "b", folder=tmp_path)
    assert {name: file.source for name, file in found.items()} == {"a": "supplied"}
    assert "CRLP_OFFLINE" in note
    with pytest.raises(FileNotFoundError, match="none of b"):
        site.obtain("a", "b", folder=tmp_path, demand=True)
    assert site.requests == []


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_no_damage_to_a_zip_loses_the_fallback(site, method):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        archive.writestr("cod83.lp", MODEL)
    whole, notes = buffer.getvalue(), set()
    for place in range(2, len(whole), 3):
        site.link({"all.zip": whole[:place] + bytes([whole[place] ^ 0xFF]) + whole[place + 1 :]})
        notes.add(site.obtain("cod83", "sts27")[1].count("cannot be unpacked"))
        (site.cache / "checksums.json").unlink(missing_ok=True)
    assert notes == {0, 1}


@pytest.mark.parametrize("junk", ["<![ endif ]>", "<![if !IE]>", "<![x[ y ]]>", "<![>", "<!x <a>"])
def test_odd_markup_hides_no_link(site, junk):
    site.link({"cod83.lp": MODEL})
    site.pages["/m/index.html"] = junk.encode() + site.pages["/m/index.html"]
    assert list(site.obtain("cod83")[0]) == ["cod83"]


def answer(code, **headers):
    def send(handler):
        handler.send_response(code)
        for name, value in headers.items():
            handler.send_header(name.replace("_", "-"), value)
        handler.end_headers()

    return send


def dripping(start):
    def send(handler):
        handler.wfile.write(start)
        for _ in range(600):
            if handler.server.closing.wait(0.05):
                break
            handler.wfile.write(b"x")

    return send


def test_the_body_of_a_redirect_is_not_read(site):
    site.pages |= {"/a": dripping(b"HTTP/1.0 302 Found\r\nLocation: /b\r\n\r\n"), "/b": MODEL}
    assert fetch(f"{site.address}/a", LIMITS) == (MODEL, f"{site.address}/b")


def test_headers_that_never_end_run_out_of_time(site):
    site.pages["/a"] = dripping(b"HTTP/1.0 200 OK\r\nX: ")
    with pytest.raises(DownloadError, match="timed out"):
        fetch(f"{site.address}/a", Limits(timeout=0.3, retries=0))


def test_retries_wait_ever_longer_and_as_long_as_the_server_asks(site, monkeypatch):
    pauses, limits = [], Limits(timeout=30, retries=4)
    monkeypatch.setattr(fetching, "time", SimpleNamespace(sleep=pauses.append, time=time.time))
    date = email.utils.formatdate(time.time() + 20, usegmt=True)
    asking = [answer(429, Retry_After="7"), answer(503, Retry_After=date)]
    site.pages["/a"] = [503, answer(503, Retry_After="soon"), *asking, MODEL]
    assert fetch(f"{site.address}/a", limits)[0] == MODEL
    assert pauses == [1, 2, 7, pytest.approx(19, abs=5)]
    site.pages["/a"] = [answer(429, Retry_After="3600"), MODEL]
    with pytest.raises(DownloadError, match="asks to wait 3600 s"):
        fetch(f"{site.address}/a", limits)


def test_practice_fetches_its_list_and_marks_what_is_missing(site, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    site.pages["/i/one.mps.gz"] = gzip.compress(SMALL_MPS.encode())
    miplib = {"address": site.address + "/i/{name}.mps.gz", "names": ["one", "gone"]}
    settings = {"miplib": miplib, "baselines": ["default"], "measure": {"least_seconds": 0}}
    plan = Plan("practice", load_runs(ROOT / "config.yaml", settings)["practice"])
    job = json.loads(plan.originals_job())
    found, note = originals.collection(job["names"], job["address"], site.cache, LIMITS)
    assert "gone: " in note and "HTTP 404" in note
    Path(plan.folder).mkdir(parents=True)
    Path(plan.folder, "originals.json").write_text(json.dumps({"one": asdict(found["one"])}))
    rows = []
    for key in plan.instances:
        measure_cells(json.loads(plan.measure_job(key)), paths := [f"{a}.json" for a in plan.arms])
        rows += [json.loads(Path(path).read_text()) for path in paths]
    assert [row["status"] for row in rows] == ["optimal"] * 2 + ["unreadable"] * 2
    assert all(row["read_seconds"] > 0 and row["source"] == "downloaded" for row in rows[:2])
    with pytest.raises(FileNotFoundError, match="name a folder"):
        originals.collection(["gone"], job["address"], site.cache, LIMITS)
