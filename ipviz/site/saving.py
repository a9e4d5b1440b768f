"""Saving the site: into a folder that holds nothing else, or as a zip."""

import hashlib
import io
import threading
import zipfile
from pathlib import Path

from ipviz.progress import Progress, silent
from ipviz.site.pages import site_files
from ipviz.tables.notes import quoted_listing

# This lists the site's files with their checksums, so that a later run knows what it may replace.
MANIFEST = "assets/ipviz-files.txt"

_ZIPS: list[bytes] = []
_ZIPPING = threading.Lock()


def write_site(folder: Path, progress: Progress = silent) -> int:
    """Write the site, and return how many files it has. An earlier site there is replaced."""
    try:
        earlier = _earlier_site(folder)
        (folder / "assets").mkdir(parents=True, exist_ok=True)
        files = site_files(progress)
        lines = [_manifest_line(name, content) for name, content in files.items()]
        # Until the end both sites are listed, so that a run which is cut short can be repeated.
        (folder / MANIFEST).write_text("".join([*earlier.values(), *lines]), encoding="utf-8")
        for name, content in files.items():
            (folder / name).write_bytes(content)
        for name in earlier.keys() - files.keys():
            (folder / name).unlink()
        (folder / MANIFEST).write_text("".join(lines), encoding="utf-8")
    except OSError as error:
        raise ValueError(f"Cannot write the site to {folder}: {error.strerror}.") from None
    return len(files) + 1


def site_zip(progress: Progress = silent) -> bytes:
    """The zip is made once, even if a whole class asks for it at the same moment."""
    with _ZIPPING:
        if not _ZIPS:
            _ZIPS.append(zipped(site_files(progress)))
        return _ZIPS[0]


def zipped(site: dict[str, bytes]) -> bytes:
    files = site | {MANIFEST: "".join(_manifest_line(*each) for each in site.items()).encode()}
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
            # Python's default lets only the owner read a file, and a web server is someone else.
            archive.getinfo(name).external_attr = 0o100644 << 16
    return content.getvalue()


def _earlier_site(folder: Path) -> dict[str, str]:
    """Return the manifest's line for each file in the folder; or refuse, if any is not ours."""
    if not folder.exists():
        return {}
    if not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a folder that is new or empty.")
    manifest, assets = folder / MANIFEST, folder / "assets"
    listed = manifest.read_text(encoding="utf-8", errors="replace") if manifest.is_file() else ""
    paths = sorted(folder.iterdir())
    if assets.is_dir() and not assets.is_symlink():
        paths.remove(assets)
        paths += sorted(assets.iterdir())
    ours, others = {}, []
    for path in paths:
        name = path.relative_to(folder).as_posix()
        plain = path.is_file() and not path.is_symlink()
        # macOS leaves .DS_Store in any folder that has been looked at.
        if plain and (name == MANIFEST or path.name == ".DS_Store"):
            continue
        if plain and name in listed and (line := _manifest_line(name, path.read_bytes())) in listed:
            ours[name] = line
        else:
            others.append(name)
    if others:
        raise ValueError(
            f"{folder} holds files that ipviz did not write, or that were changed since: "
            f"{quoted_listing(others)}. Nothing was written. Name a folder that is new or empty."
        )
    return ours


def _manifest_line(name: str, content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()}  {name}\n"
