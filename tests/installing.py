"""Installing packages into a scratch folder, and running commands in a process of their own."""

import os
import subprocess
import sys

OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]


def pip(command, *arguments):
    """Every dependency is here already, so pip needs no network."""
    flags = [*OFFLINE, "--disable-pip-version-check", "--no-cache-dir"]
    done = python("-m", "pip", command, *flags, *arguments)
    assert done.returncode == 0, done.stderr


def python(*arguments, path=None, **options):
    environment = os.environ | ({"PYTHONPATH": str(path)} if path else {})
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, **options)


def faultnet(*arguments, **options):
    return python("-c", "from faultnet.cli import main; main()", *arguments, **options)
