"""Installs outside the checkout, into environments that hold nothing but what crlp asks for."""

import json
import re
import shutil
import subprocess
import sys
import tarfile
import tomllib
from functools import partial

import pytest
from packaging.version import Version
from support import ROOT, SMALL_LP, program


@pytest.fixture(autouse=True)
def unoptimised(monkeypatch):
    """Compiling is most of the time here, and the other tests run an optimised build."""
    monkeypatch.setenv("SKBUILD_CMAKE_BUILD_TYPE", "None")


@pytest.fixture
def source(tmp_path):
    """A repository of the working tree, so that uncommitted changes are tested too."""
    if not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    folder = tmp_path / "source"
    for name in program("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    identity = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for words in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Test"]):
        program("git", *words, cwd=folder)
    return folder


def assert_installs_and_solves(requirement, folder):
    program(sys.executable, "-m", "venv", "--without-pip", folder / "clean")
    pip = "-m", "pip", "--python", folder / "clean/bin/python"
    pins = "--constraint", ROOT / "envs/requirements.txt"
    program(sys.executable, *pip, "install", "--no-compile", *pins, requirement)
    output = program(
        str(folder / "clean/bin/crlp"),
        "solve",
        "-",
        "--json",
        "--exact",
        input=SMALL_LP,
        cwd=folder,
    )
    assert json.loads(output)["objective"] == 12
    assert not list(folder.glob("clean/lib/*/site-packages/pandas"))


def test_the_sdist_holds_all_that_a_build_needs(source, tmp_path):
    """`make wheel` builds from it."""
    build = "-m", "build", "--sdist", "--no-isolation", "--outdir", tmp_path / "dist"
    program(sys.executable, *build, source)
    with tarfile.open(next(tmp_path.glob("dist/*.tar.gz"))) as sdist:
        shipped = {name.partition("/")[2] for name in sdist.getnames()}
    assert {"CMakeLists.txt", *program("git", "ls-files", "crlp", cwd=source).split()} <= shipped


@pytest.mark.long
def test_an_install_from_a_git_url_solves_also_in_the_clone(source, tmp_path):
    assert_installs_and_solves(f"git+{source.as_uri()}", tmp_path)
    (package,) = tmp_path.glob("clean/lib/*/site-packages/crlp")
    for name in ("py.typed", "kernel/_native.pyi", "study/presenting/appendix.csv"):
        assert (package / name).exists()

    line = [tmp_path / "clean/bin/python", "-m", "crlp", "solve", "-", "--json"]
    in_clone = partial(
        subprocess.run, line, cwd=source, input=SMALL_LP, capture_output=True, text=True
    )
    assert json.loads(in_clone().stdout)["objective"] == 12
    (source / "crlp/kernel/_native.pyi").write_text("def newer() -> None: ...")
    assert "is of another version of crlp; run `pip install .`" in in_clone().stderr
    shutil.rmtree(package)
    assert "its kernel is not compiled; run `pip install .`" in in_clone().stderr


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shares one C++ runtime")
def test_the_kernel_neither_needs_nor_offers_a_cpp_runtime():
    """The one that a process has loaded may be older than the compiler's, as under conda."""
    from crlp.kernel import native

    assert "libstdc++" not in program("readelf", "--dynamic", native.__file__)
    assert "__cxa_throw" not in program("nm", "--dynamic", native.__file__)


@pytest.mark.long
def test_the_kernel_compiles_and_links_for_windows(tmp_path):
    """All but the bindings, which need Windows's own Python."""
    headers = sorted(ROOT.glob("crlp/kernel/*/*.h"))
    uses = "void *kept[] = {(void *)&refine, (void *)&read_model, "
    uses += "(void *)&lift, (void *)&residuals};"
    text = "".join(f'#include "{header}"\n' for header in headers)
    (tmp_path / "all.cpp").write_text(f"{text}using namespace crlp;\n{uses}\nint main() {{}}\n")
    flags = "-std=c++17", "-Wall", "-Wextra", "-Werror", "-static"
    program("x86_64-w64-mingw32-g++-posix", *flags, "all.cpp", "-o", "all.exe", cwd=tmp_path)
    assert (tmp_path / "all.exe").read_bytes().startswith(b"MZ")


def test_importing_crlp_loads_no_optional_library():
    loaded = program(sys.executable, "-c", "import crlp, sys; print(*sys.modules)").split()
    heavy = "cvxpy pulp pyomo linopy cvxopt pandas matplotlib scipy.optimize scipy.linalg"
    heavy += " gmpy2 fractions"
    assert "highspy" in loaded and not set(heavy.split()) & set(loaded)


def test_the_oldest_versions_that_are_tested_are_those_that_are_declared():
    """Snakemake is left out, since the workflow has its own pins."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    entries = sum(project["optional-dependencies"].values(), project["dependencies"])
    declared = [entry for entry in entries if ">=" in entry and "snakemake" not in entry]
    assert "crlp[convex]" in project["optional-dependencies"]["cvxpy"]
    pins = dict(
        re.findall(r"(?m)^(\S+)==(\S+)", (ROOT / "envs/requirements-oldest.txt").read_text())
    )
    for name, least in (entry.split(">=") for entry in declared):
        assert Version(pins[name]) == Version(least)
