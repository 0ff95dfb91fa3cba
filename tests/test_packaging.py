import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.support.processes import ROOT

PACKAGES = ("adapters", "cli", "core", "schemas", "tasks", "webapp", "workers")


@pytest.mark.one_store
def test_the_wheel_holds_every_file_of_the_source(tmp_path):
    source = tmp_path / "source"
    for package in PACKAGES:
        shutil.copytree(ROOT / package, source / package, ignore=lambda *_: ["__pycache__"])
    files = {str(it.relative_to(source)) for it in source.rglob("*") if it.is_file()}
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    words = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path]
    subprocess.run(words, cwd=source, check=True, capture_output=True)
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert files - set(archive.namelist()) == set()
