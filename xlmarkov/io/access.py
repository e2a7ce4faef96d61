"""Reading and writing files with clear errors, and without ever leaving one half written."""

import os
import shutil
import stat
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from xlmarkov.errors import InputError

MAX_FILE_BYTES = 500_000_000


@contextmanager
def reporting(path: Path, action: str) -> Iterator[None]:
    """Turns the operating system's refusal into ours."""
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: no such file or folder; check the name") from None
    except PermissionError:
        raise InputError(
            f"{path}: not allowed to {action} it; close it if it is open, or check its permissions"
        ) from None
    except OSError as error:
        raise InputError(f"{path}: cannot {action} it ({error.strerror or error})") from None


def read_bytes(path: Path) -> bytes:
    with reporting(path, "read"):
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file")
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path} is over the limit of {MAX_FILE_BYTES // 10**6} MB")
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES)
    if not content:
        raise InputError(f"{path} is empty; save it again")
    return content


def replace_files(contents: Mapping[Path, bytes], inputs: Sequence[Path] = ()) -> None:
    """Writes all the files beside their targets, and only then moves each into place."""
    for path in contents:
        with reporting(path, "write"):
            _check_target(path, inputs)
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            with reporting(path, "write"):
                path.parent.mkdir(parents=True, exist_ok=True)
                drafts[path] = path.with_name(f".xlmarkov-{os.urandom(6).hex()}.tmp")
                _write_new(drafts[path], content)
                if path.exists():
                    shutil.copymode(path, drafts[path])
        for path, draft in drafts.items():
            with reporting(path, "write"):
                os.replace(draft, path)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def create_file(path: Path, content: bytes) -> None:
    """Writes a file that must not exist yet."""
    with reporting(path, "write"):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            _write_new(path, content)
        except FileExistsError:
            raise InputError(
                f"{path} exists already and was left alone; give another name"
            ) from None


def _write_new(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        try:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        except BaseException:
            with suppress(OSError):
                file.close()
            path.unlink()
            raise


def _check_target(path: Path, inputs: Sequence[Path]) -> None:
    if blocker := next((p for p in path.parents if p.exists() and not p.is_dir()), None):
        raise InputError(f"{blocker} is a file, where a folder is needed; give another name")
    if not path.exists():
        return
    if not path.is_file():
        raise InputError(f"{path} is not an ordinary file; give a file's name")
    if any(path.samefile(source) for source in inputs):
        raise InputError(f"{path} is the input, which is never changed; give another name")
    if not path.stat().st_mode & stat.S_IWUSR:
        raise InputError(f"{path} is read-only and was left alone; give another name")
    path.open("ab").close()  # On Windows this fails while Excel has the file open.
