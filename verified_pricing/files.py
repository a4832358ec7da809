"""Reading a file within a size limit, decoding its text, and writing one atomically."""

from __future__ import annotations

import codecs
import os

from .errors import InputError, quote

Path = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > limit else file.read(size + 1)
            if len(data) > size:  # a pipe or a device, which reports no size
                data += file.read(limit + 1 - len(data))
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {quote(path, 200)}: {getattr(error, 'strerror', None) or error}") from None
    if max(size, len(data)) > limit:
        raise InputError(f"{quote(path, 200)} is larger than the limit of {limit:,} bytes")
    return data


def decode(data: bytes, encoding: str | None = None, notes: list[str] | None = None) -> str:
    """Text with Unix line ends, from UTF-8, UTF-16 or UTF-32, or else from the Windows code page 1252.

    Digits are the same in every legacy code page, so a wrong one can only garble a label; `notes` is told of
    the guess. A byte-order mark overrides `encoding`.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    head = data[:400]
    if encoding is None and head.count(0) * 3 > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding and not data.startswith(codecs.BOM_UTF8):
            raise InputError(f"the file is not valid {encoding} text (byte {error.start})") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        if notes is not None:
            notes.append("The file is not UTF-8; code page 1252 was assumed (--encoding sets another).")
    except (LookupError, ValueError):
        raise InputError(f"unknown text encoding {quote(encoding)}") from None
    if "\0" in text:
        raise InputError("the file holds binary data in no known format")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff")


def write_atomically(path: Path, data: bytes) -> None:
    """Replace `path` in one step, so that a failure leaves its old content in place."""
    target = os.path.realpath(path)
    if os.path.exists(target) and not os.path.isfile(target):
        raise InputError(f"cannot write {quote(path, 200)}: it is not a regular file")
    scratch = os.path.join(os.path.dirname(target), f".{os.urandom(6).hex()}.tmp")
    try:
        with open(scratch, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(scratch, target)
    except OSError as error:
        raise InputError(f"cannot write {quote(path, 200)}: {error.strerror}") from None
    finally:
        if os.path.exists(scratch):
            os.remove(scratch)
