"""Users' text files are read however they were saved, and files are written whole or not at all."""

import contextlib
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path, PureWindowsPath

from airfoilopt.errors import InputError, RunError
from airfoilopt.text import one_line

# Other programs' projects that no command reads, by their endings, with what to do about it.
UNREADABLE = {
    ".fl5": "a project of flow5: export its plane there as XML, and its airfoils as .dat files",
    ".wpa": "a project of an old XFLR5: open it in XFLR5 6, and save it as .xfl",
    ".vsp3": "a model of OpenVSP: export its airfoils there as Selig .dat files, and give its "
    "wing as an .avl file or as the stations of a study's [wing]",
}
_ENCODINGS = (
    *("ascii", "utf-8", "utf-8-sig", "cp1252"),
    *("utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"),
)
_DOS_END_OF_FILE = "\x1a"
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
# Two returns before a line feed come from converting Windows line ends twice.
_LINE_END = re.compile(r"\r\r\n|\r\n|\r")


class ExistingFilesError(InputError):
    """Files are in the way, and replacing them was not allowed."""

    def __init__(self, paths: list[Path]) -> None:
        verb = "exists" if len(paths) == 1 else "exist"
        super().__init__(f"{_listed(paths)} {verb} already: choose another name, or use --force")
        self.paths = paths


def read_bytes(path: str | Path, max_bytes: int) -> bytes:
    """Return a file's content, or raise an InputError that says why not."""
    shown = one_line(str(path))
    if os.path.isdir(path):  # noqa: PTH112  (pathlib's raises for an overlong name)
        raise InputError(f"{shown} is a folder, not a file")
    if advice := UNREADABLE.get(Path(path).suffix.lower()):
        raise InputError(f"{shown} is {advice}")
    try:
        with Path(path).open("rb") as file:
            data = file.read(max_bytes + 1)
    except (FileNotFoundError, NotADirectoryError, ValueError) as error:
        raise InputError(f"{shown}: no such file") from error
    except OSError as error:
        raise InputError(f"cannot read {shown}: {error.strerror or error}") from error
    if len(data) > max_bytes:
        raise InputError(f"{shown}: too large: the limit is {max_bytes:,} bytes")
    return data


def read_text(path: str | Path, max_bytes: int) -> tuple[str, list[str]]:
    """Return a file's text with line feeds for line ends, and warnings about what was assumed."""
    from chardet import detect

    shown, data = one_line(str(path)), read_bytes(path, max_bytes)
    unpadded = len(data.partition(_DOS_END_OF_FILE.encode())[0].rstrip(b"\0"))
    encoding = detect(data, max_bytes=max(unpadded, 1), include_encodings=_ENCODINGS)["encoding"]
    if not encoding:
        raise InputError(f"{shown}: not a text file")
    is_unicode = encoding.lower().startswith("utf")
    try:
        text = data.decode(encoding, "strict" if is_unicode else "replace")
    except UnicodeDecodeError as error:
        raise InputError(f"{shown}: not a text file, or a damaged one: {error}") from None
    text = _LINE_END.sub("\n", text).lstrip("\ufeff").rstrip("\0")
    if control := _CONTROL_CHARACTERS.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"{shown}: not a text file: line {line} holds the control code {ord(control[0]):#04x}"
        )
    text, _, rest = text.partition(_DOS_END_OF_FILE)
    warnings = []
    if not (is_unicode or text.isascii()):
        warnings.append("not UTF-8; read as Windows-1252, so accented letters may be wrong")
    if rest.replace(_DOS_END_OF_FILE, "").strip():
        line = text.count("\n") + 1
        warnings.append(f"line {line}: skipped what follows the DOS end-of-file mark (Ctrl-Z)")
    return text, warnings


def file_at(folder: Path, path: str) -> Path | None:
    """Find a file as Windows does, where most inputs come from: in any case, with either slash."""
    for part in PureWindowsPath(path).parts:
        # The folder's own spelling is taken on every system, as an airfoil is named after its file.
        alike = {x.name: x for x in entries_of(folder) if x.name.lower() == part.lower()}
        folder = alike.get(part) or next(iter(alike.values()), folder / part.replace("\\", "/"))
    return folder if os.path.isfile(folder) else None  # noqa: PTH113


def entries_of(folder: Path) -> list[Path]:
    """Return what a folder holds, or nothing if it cannot be listed."""
    try:
        return sorted(folder.iterdir())
    except (OSError, ValueError):
        return []


def check_new(*paths: Path, overwrite: bool = False, inputs: Iterable[Path] = ()) -> None:
    """Raise what `write_all` would about these names, before any long work is done for them."""
    for path in paths:
        try:
            if path.is_dir():
                raise InputError(f"{_listed([path])} is a folder: name a file to write")
            if blocker := next((parent for parent in path.parents if parent.is_file()), None):
                raise InputError(_cannot_write(path, f"{_listed([blocker])} is not a folder"))
            if path.exists() and not path.is_file():
                raise InputError(_cannot_write(path, "it is a device or a pipe, not a file"))
        except OSError as error:
            raise RunError(_cannot_write(path, error.strerror or error)) from error
    # `new/../a.dat` exists only once `new` does, but its real path exists already.
    taken = [x for x in paths if os.path.lexists(x) or os.path.lexists(os.path.realpath(x))]
    if sources := among(taken, inputs):
        raise InputError(
            f"this is made from {_listed(sources)}, and never replaces what it is made from: "
            "choose another name or folder"
        )
    if taken and not overwrite:
        raise ExistingFilesError(taken)


def among(paths: Iterable[Path], others: Iterable[Path]) -> list[Path]:
    """Return the paths that lead to the same file as one of the others, by any link or spelling."""

    def identity(path: Path) -> object:
        with contextlib.suppress(OSError, ValueError):
            status = Path(os.path.realpath(path)).stat()
            return status.st_dev, status.st_ino
        return path

    known = set(map(identity, others))
    return [path for path in paths if identity(path) in known]


def write_all(
    contents: Mapping[Path, str | bytes], *, overwrite: bool = False, inputs: Iterable[Path] = ()
) -> None:
    """Write all, with their folders, or none. A reader or a crash never finds a file half written.

    Text is UTF-8. inputs: the files that they are made from, which not even `overwrite` replaces.
    """
    check_new(*contents, overwrite=overwrite, inputs=inputs)
    targets = {path: Path(os.path.realpath(path)) for path in contents}  # so a link stays a link
    drafts = {path: draft_beside(target) for path, target in targets.items()}
    new_folders = {x for target in targets.values() for x in target.parents if not x.exists()}
    try:
        for path, content in contents.items():
            drafts[path].parent.mkdir(parents=True, exist_ok=True)
            with drafts[path].open("xb") as file:
                file.write(content.encode("utf-8") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        for path, target in targets.items():
            drafts[path].replace(target)
    except BaseException as error:
        for leftover in [*drafts.values(), *sorted(new_folders, reverse=True)]:
            with contextlib.suppress(OSError):
                leftover.rmdir() if leftover in new_folders else leftover.unlink()
        if isinstance(error, OSError):
            raise RunError(_cannot_write(path, error.strerror or error)) from error
        raise
    for folder in {target.parent for target in targets.values()}:
        sync_folder(folder)


def write_new(
    path: str | Path, content: str | bytes, *, overwrite: bool = False, inputs: Iterable[Path] = ()
) -> None:
    write_all({Path(path): content}, overwrite=overwrite, inputs=inputs)


def draft_beside(path: Path) -> Path:
    """Return an unused name in the same folder, from which a rename is one step."""
    return path.parent / f".{os.urandom(8).hex()}.tmp"


def sync_folder(path: str | Path) -> None:
    """Make the names that were just made or changed in a folder outlast a power cut."""
    # Windows cannot open a folder, and some network file systems cannot sync one.
    with contextlib.suppress(OSError):
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _listed(paths: list[Path]) -> str:
    return ", ".join(one_line(str(path)) for path in paths)


def _cannot_write(path: Path, reason: object) -> str:
    return f"cannot write {_listed([path])}: {reason}"
