"""Every address here is that of a server which the test starts on loopback."""

import email.utils
import gzip
import hashlib
import io
import json
import socket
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
from crlp.instances.public_copies import PUBLIC_COPIES, PublicCopy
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

    def search(*names, limits=LIMITS, **options):
        index, copies = f"{server.address}/m/index.html", f"http://localhost:{server.server_port}/c"
        return originals.search(names, index, server.cache, limits=limits, copies=copies, **options)

    server.search = search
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


@pytest.fixture
def copies(site, monkeypatch):
    for name in "ab":
        copy = PublicCopy(f"owner/{name}.lp", hashlib.sha256(MODEL).hexdigest())
        monkeypatch.setitem(PUBLIC_COPIES, name, copy)
        site.pages[f"/c/owner/{name}.lp"] = MODEL


def test_a_public_copy_serves_where_the_site_fails_and_must_have_its_checksum(site, copies):
    site.pages["/c/owner/b.lp"] = MODEL.replace(b"4", b"5")
    result = site.search("a", "b", "c")
    assert Path(result.found["a"].path).read_bytes() == MODEL
    assert sorted(path.name for path in site.cache.iterdir()) == ["a", "checksums.json"]
    assert [reason.rpartition(": ")[2] for reason in result.missing["b"]] == [
        "HTTP 404",
        "its checksum differs from the one that crlp ships",
    ]
    assert result.missing["c"] == [f"{site.address}/m/index.html: HTTP 404"]


def test_the_site_goes_first_and_each_file_has_its_own_reason(site, copies):
    site.link({"a.lp": MODEL, "c.lp": 403})
    result = site.search("a", "c", "d")
    assert not [path for path in site.requests if path.startswith("/c/")]
    assert result.missing == {
        "c": [f"{site.address}/m/c.lp: HTTP 403"],
        "d": [f"{site.address}/m/index.html leads to no such file"],
    }


def mute(handler):
    handler.server.closing.wait(30)


PATIENT = Limits(timeout=30, retries=5, silence=0.3)


@pytest.mark.parametrize("silence", [mute, stall])
def test_a_silent_host_is_asked_once_and_the_copies_still_serve(site, copies, silence):
    site.link(dict.fromkeys(["a.lp", "b.lp", "c.lp", "all.zip"], silence))
    result = site.search("a", "b", "c", limits=PATIENT)
    assert [path for path in site.requests if "/m/" in path] == ["/m/index.html", "/m/a.lp"]
    assert sorted(result.found) == ["a", "b"]
    assert result.missing == {"c": [f"127.0.0.1:{site.server_port}: no answer (timed out)"]}


def test_a_silent_site_and_silent_copies_cost_two_silences_which_are_under_15_s(site, copies):
    site.pages |= dict.fromkeys(["/m/index.html", "/c/owner/a.lp", "/c/owner/b.lp"], mute)
    assert site.search("a", "b", limits=PATIENT).found == {}
    assert site.requests == ["/m/index.html", "/c/owner/a.lp"]
    assert 2 * load_runs(ROOT / "config.yaml")["study"]["margot"]["silence"] < 15


def test_a_name_server_that_never_answers_is_silence_too(site, monkeypatch):
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_: site.closing.wait(30) and [])
    with pytest.raises(fetching.Silent, match="timed out"):
        fetch(f"{site.address}/a", PATIENT)


def test_a_redirect_to_another_scheme_is_not_taken_for_silence(site):
    site.link({"a.lp": answer(302, Location="ftp://127.0.0.1/a.lp"), "b.lp": MODEL})
    assert list(site.search("a", "b").found) == ["b"]


@pytest.mark.parametrize("pack", [tar, zipped])
@pytest.mark.parametrize("folder", ["mine", "mine/all.tar"])
def test_a_folder_may_hold_archives_or_be_one(tmp_path, pack, folder):
    (tmp_path / "mine").mkdir()
    members = {"../x/A.lp.gz": gzip.compress(MODEL), "b.lp": MODEL[:-12]}
    (tmp_path / "mine/all.tar").write_bytes(pack(members))
    result = originals.search("abc", "", tmp_path / "cache", tmp_path / folder)
    assert result.found["a"].source == "supplied"
    assert crlp.solve(crlp.read(result.found["a"].path)).objective == 12
    assert "all.tar: b: " in result.missing["b"][0]
    assert result.missing["c"] == [f"{tmp_path / folder} holds no such file", "CRLP_OFFLINE is set"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cache", "mine"]


def test_a_damaged_archive_in_a_folder_is_a_reason(tmp_path):
    (tmp_path / "all.tgz").write_bytes(tar({"a.lp": MODEL})[:-30])
    assert "cannot be unpacked" in originals.search("a", "", tmp_path, tmp_path).missing["a"][0]
