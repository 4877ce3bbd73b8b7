"""The package as users install it: from a wheel, and from the repository's URL."""

import json
import shutil
import subprocess
import zipfile

import pytest

from installing import pip, python
from support import EXAMPLES, ROOT

FOLDERS = {"app": "faultnet"} | {
    name: f"faultnet/{name}"
    for name in ("model", "importers", "translators", "exporters", "analysis")
}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy, since setuptools builds in place."""
    source = tmp_path_factory.mktemp("source")
    for name in FOLDERS:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    return source


def run_installed(site, folder, command, *arguments):
    [script] = (site / "bin").glob(f"{command}*")
    done = python(script, *arguments, path=site, cwd=folder)
    assert done.returncode == 0, done.stderr
    return done.stdout


def assert_works(site, folder):
    where = python("-c", "import faultnet.model as m; print(m.__file__)", path=site, cwd=folder)
    assert where.stdout.startswith(str(site))
    # These need the grammar of expressions and the SysML library.
    for name in ("fuel_system.yaml", "redundant_pumps.sysml"):
        flags = ["--to", "bif", "--check", "--json"]
        answer = json.loads(run_installed(site, folder, "translate", EXAMPLES / name, *flags))
        assert answer["verdict"] == "agrees"
    run_installed(site, folder, "faultnet", "report", EXAMPLES / "cooling.xml", "-o", "report.html")
    assert "NoCooling" in (folder / "report.html").read_text(encoding="utf-8")
    assert run_installed(site, folder, "faultnet", "--version").startswith("faultnet ")


def test_the_wheel_holds_every_file_and_runs(source, tmp_path):
    wanted = {
        f"{package}/{path.relative_to(source / name).as_posix()}"
        for name, package in FOLDERS.items()
        for path in (source / name).rglob("*.*")
    }
    pip("wheel", "--wheel-dir", tmp_path, shutil.copytree(source, tmp_path / "built"))
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == wanted
    assert "faultnet/py.typed" in wanted
    pip("install", "--no-compile", "--target", tmp_path / "site", wheel)
    assert_works(tmp_path / "site", tmp_path)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_an_install_from_the_git_url_runs(source, tmp_path):
    repository = shutil.copytree(source, tmp_path / "repository")
    shutil.copy(ROOT / ".gitignore", repository)
    git = ["git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], ["commit", "-m", "All"]):
        subprocess.run([*git, *step], cwd=repository, check=True, capture_output=True)
    pip("install", "--no-compile", "--target", tmp_path / "site", f"git+{repository.as_uri()}")
    assert_works(tmp_path / "site", tmp_path)
