"""Sets up what is needed, then runs it, on Linux, macOS or Windows. Needs only Python.

python tasks.py run [FLAGS]    the dashboard
python tasks.py test [FLAGS]   the tests (which need Node.js)
python tasks.py quick [FLAGS]  the tests that are not marked slow
python tasks.py lint           ruff, mypy and Biome (which needs npm)
python tasks.py bench [NAMES]  the benchmarks
"""

import hashlib
import os
import platform
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)
# Building these needs compilers and LLVM, so a missing wheel should fail at once.
WHEELS_ONLY = "--only-binary=llvmlite,numba,numpy,pandas,pydantic-core,python-calamine,scipy"
SUPPORTED = "Toll Tuner supports Python 3.11 to 3.14 on Linux, Windows and Macs with Apple silicon."
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
BIOME_VERSION = "2.6.11"


def python(*arguments: str) -> None:
    subprocess.run([PYTHON, *arguments], cwd=ROOT, check=True)


def pip_install(*arguments: str) -> bool:
    """Returns whether the installation succeeded."""
    options = ["--quiet", "--disable-pip-version-check", WHEELS_ONLY]
    try:
        python("-m", "pip", "install", *options, *arguments)
    except subprocess.CalledProcessError:
        return False
    return True


def version_ranges(requirement_file: str) -> list[str]:
    """The requirements in pyproject.toml that this file pins, if it has any there."""
    import tomllib  # here, so that an older Python gets as far as being told that it is too old

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    ranges = {
        "requirements.txt": project["dependencies"],
        "requirements-dev.txt": project["optional-dependencies"]["dev"],
    }
    return list(ranges.get(requirement_file, []))


def install_pins_or_ranges(requirement_file: str) -> None:
    if pip_install("-r", requirement_file):
        return
    if ranges := version_ranges(requirement_file):
        print("The pinned versions did not install. Trying pyproject.toml's ranges.", flush=True)
        if pip_install(*ranges):
            return
    sys.exit(
        f"Could not install {requirement_file} on Python {platform.python_version()} "
        f"({platform.system()}, {platform.machine()}); pip's reason is above. {SUPPORTED}"
    )


def require_supported_machine() -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"This is Python {platform.python_version()}. {SUPPORTED}")
    if (platform.system(), platform.machine()) == ("Darwin", "x86_64"):
        sys.exit(
            f"Numba, which compiles the simulation, has no release for an Intel Mac. {SUPPORTED} "
            "On Apple silicon, use a Python built for arm64; on an Intel Mac, use the Dockerfile."
        )


def install(*requirement_files: str) -> None:
    if not PYTHON.exists():
        print(f"Making a virtual environment in {ENVIRONMENT}", flush=True)
        venv.create(ENVIRONMENT, with_pip=True)
    for name in requirement_files:
        digest = hashlib.sha256((ROOT / name).read_bytes()).hexdigest()
        stamp = ENVIRONMENT / f"installed-{digest[:16]}"
        if not stamp.exists():
            print(f"Installing {name}; the first time takes a minute or two.", flush=True)
            install_pins_or_ranges(name)
            stamp.touch()


def browser() -> str | None:
    """A Chromium that is already here. None means Playwright's own."""
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)


def install_if_debian_root(packages: list[str]) -> None:
    if packages and Path("/etc/debian_version").exists() and os.geteuid() == 0:
        print(f"Installing {', '.join(packages)} for the checks.", flush=True)
        subprocess.run(["apt-get", "update", "-qq"], check=True)
        options = ["-y", "-qq", "--no-install-recommends"]
        subprocess.run(["apt-get", "install", *options, *packages], check=True)


def install_test_programs() -> None:
    missing = [] if shutil.which("redis-server") else ["redis-server"]
    missing += [] if browser() else ["chromium", "chromium-headless-shell", "fonts-liberation"]
    install_if_debian_root(missing)
    if not browser():
        python("-m", "playwright", "install", "chromium")


def lint_javascript() -> None:
    install_if_debian_root([] if shutil.which("npm") else ["npm"])
    npm, node = shutil.which("npm"), shutil.which("node")
    if not (npm and node):
        sys.exit("Linting the JavaScript needs Node.js and npm. Install them, and try again.")
    folder = ENVIRONMENT / f"biome-{BIOME_VERSION}"
    stamp = folder / "installed"
    if not stamp.exists():
        print(f"Installing Biome in {folder}", flush=True)
        options = ["--prefix", str(folder), "--no-save", "--no-audit", "--no-fund"]
        subprocess.run([npm, "install", *options, f"@biomejs/biome@{BIOME_VERSION}"], check=True)
        stamp.touch()
    biome = folder / "node_modules/@biomejs/biome/bin/biome"
    options = ["--error-on-warnings", "--no-errors-on-unmatched"]
    subprocess.run([node, biome, "lint", *options], cwd=ROOT, check=True)


def run_javascript_tests() -> None:
    install_if_debian_root([] if shutil.which("node") else ["nodejs"])
    node = shutil.which("node")
    if not node:
        sys.exit("Testing the JavaScript needs Node.js 18 or later. Install it, and try again.")
    files = sorted(ROOT.glob("tests/js/*.test.mjs"))
    subprocess.run([node, "--test", *files], cwd=ROOT, check=True)


def run_tests(*flags: str) -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # dozens of processes import the same code
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin
    python("-m", "tests.precompile")
    python("-m", "pytest", *flags)


def main(task: str = "", *flags: str) -> None:
    require_supported_machine()
    if task not in ("run", "test", "quick", "lint", "bench"):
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
        lint_javascript()
    elif task == "quick":
        run_tests("-m", "not slow", *flags)
    elif task == "test":
        install_test_programs()
        run_javascript_tests()
        run_tests(*flags)
    else:
        install_test_programs()
        install("benchmarks/requirements.txt")
        python("-m", "benchmarks", *flags)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except subprocess.CalledProcessError as failure:
        sys.exit(failure.returncode)
    except KeyboardInterrupt:
        sys.exit(130)
