"""Sets up what is needed, then runs it, on Linux, macOS or Windows. Needs only Python.

python tasks.py run [FLAGS]    the dashboard
python tasks.py test [FLAGS]   the tests
python tasks.py lint           ruff and mypy
python tasks.py bench [NAMES]  the benchmarks
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)
BROWSERS = ("chromium", "chromium-browser", "google-chrome")


def python(*arguments: str) -> None:
    subprocess.run([PYTHON, *arguments], cwd=ROOT, check=True)


def install(*requirement_files: str) -> None:
    if not PYTHON.exists():
        print(f"Making a virtual environment in {ENVIRONMENT}", flush=True)
        venv.create(ENVIRONMENT, with_pip=True)
    for name in requirement_files:
        digest = hashlib.sha256((ROOT / name).read_bytes()).hexdigest()
        stamp = ENVIRONMENT / f"installed-{digest[:16]}"
        if not stamp.exists():
            print(f"Installing {name}; the first time takes a minute or two.", flush=True)
            python("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", name)
            stamp.touch()


def browser() -> str | None:
    """A Chromium that is already here. None means Playwright's own."""
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)


def install_test_programs() -> None:
    missing = [] if shutil.which("redis-server") else ["redis-server"]
    missing += [] if browser() else ["chromium", "fonts-liberation"]
    if missing and Path("/etc/debian_version").exists() and os.geteuid() == 0:
        print(f"Installing {', '.join(missing)} for the tests.", flush=True)
        subprocess.run(["apt-get", "update", "-qq"], check=True)
        options = ["-y", "-qq", "--no-install-recommends"]
        subprocess.run(["apt-get", "install", *options, *missing], check=True)
    if not browser():
        python("-m", "playwright", "install", "chromium")


def main(task: str = "", *flags: str) -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Toll Tuner needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    if task not in ("run", "test", "lint", "bench"):
        sys.exit(__doc__)
    install("requirements.txt")
    if task == "run":
        python("app.py", *flags)
        return
    install("requirements-dev.txt")
    if task == "lint":
        python("-m", "ruff", "check", ".")
        python("-m", "ruff", "format", "--check", ".")
        python("-m", "mypy")
        return
    install_test_programs()
    if task == "test":
        python("-m", "pytest", *flags)
    else:
        install("benchmarks/requirements.txt")
        python("-m", "benchmarks", *flags)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except subprocess.CalledProcessError as failure:
        sys.exit(failure.returncode)
    except KeyboardInterrupt:
        sys.exit(130)
