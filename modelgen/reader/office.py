"""Running LibreOffice, in a profile of its own with macros and link updates off."""

import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from modelgen.errors import ModelgenError

_USUAL_PLACES = (
    "/Applications/LibreOffice.app/Contents/MacOS/soffice",
    r"C:\Program Files\LibreOffice\program\soffice.exe",
)
_SECONDS_TO_START = 120
_SECONDS_A_MEGABYTE = 60
# LibreOffice silently drops the arguments past about 250.
_FILES_A_CALL = 200
_ALWAYS, _NEVER = "0", "1"


def find_libreoffice(purpose: str) -> str:
    for command in ("soffice", "libreoffice", *_USUAL_PLACES):
        if found := shutil.which(command):
            return found
    raise ModelgenError(
        f"{purpose} needs LibreOffice, which was not found. Install it from libreoffice.org "
        '(or "apt install libreoffice-calc", "brew install --cask libreoffice") and put soffice on the PATH.'
    )


def convert_to_xlsx(files: Iterable[bytes], kind: str, *, recalculate: bool, purpose: str) -> list[bytes | None]:
    """Each file as LibreOffice saves it, or None for one that it can't open."""
    program = find_libreoffice(purpose)
    with TemporaryDirectory(prefix="modelgen-", ignore_cleanup_errors=True) as temporary:
        folder = Path(temporary)
        _write_profile(folder / "profile", recalculate)
        sources = []
        for number, data in enumerate(files):
            sources.append(folder / f"{number}.{kind}")
            sources[-1].write_bytes(data)
        command = [program, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--norestore"]
        command += ["--convert-to", "xlsx:Calc MS Excel 2007 XML", "--outdir", "saved"]
        for start in range(0, len(sources), _FILES_A_CALL):
            some = sources[start : start + _FILES_A_CALL]
            seconds = _SECONDS_TO_START + sum(2 + _SECONDS_A_MEGABYTE * path.stat().st_size / 1e6 for path in some)
            _run([*command, *(path.name for path in some)], folder, seconds, purpose)
        saved = [folder / "saved" / f"{source.stem}.xlsx" for source in sources]
        return [path.read_bytes() if path.exists() else None for path in saved]


def _write_profile(profile: Path, recalculate: bool) -> None:
    mode = _ALWAYS if recalculate else _NEVER
    settings = [
        ("Calc/Formula/Load", "OOXMLRecalcMode", mode),
        ("Calc/Formula/Load", "ODFRecalcMode", mode),
        ("Calc/Content/Update", "Link", _NEVER),
        ("Common/Security/Scripting", "DisableMacrosExecution", "true"),
        ("Common/Security/Scripting", "MacroSecurityLevel", "3"),
        ("Common/Security/Scripting", "BlockUntrustedRefererLinks", "true"),
    ]
    items = "".join(
        f'<item oor:path="/org.openoffice.Office.{path}"><prop oor:name="{name}" oor:op="fuse">'
        f"<value>{value}</value></prop></item>"
        for path, name, value in settings
    )
    (profile / "user").mkdir(parents=True)
    (profile / "user" / "registrymodifications.xcu").write_text(
        f'<?xml version="1.0"?><oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>',
        encoding="utf-8",
    )


def _run(command: list[str], folder: Path, seconds: float, purpose: str) -> None:
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, cwd=folder, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True) as run:
        try:
            run.wait(seconds)
        except subprocess.TimeoutExpired:
            raise ModelgenError(f"{purpose} took LibreOffice more than {seconds:.0f} s. Try a smaller file.") from None
        finally:
            # soffice is only a launcher, so its whole group must go.
            if run.poll() is None and sys.platform != "win32":
                os.killpg(run.pid, signal.SIGKILL)
            run.kill()
