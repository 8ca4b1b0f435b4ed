"""Bytes to text, in whatever encoding they were saved."""

import codecs
import gzip
import re
import zlib
from pathlib import Path

from services.importing.options import option
from services.importing.reading import Reading

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]


def read_text(path: Path, reading: Reading) -> str:
    raw = _unpacked(path, reading) if path.suffix.lower() == ".gz" else path.read_bytes()
    encoding = _marked_encoding(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            reading.stop(path.name, f"begins as {encoding} text but is cut short or damaged. Save it again.")
        text = from_code_page(raw, path.name, reading)
    # DOS programs end a file with Ctrl-Z; joining files leaves byte-order marks inside.
    text = text.rstrip("\x00").replace("\x1a", "").replace("\ufeff", "")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        reading.stop(f"{path.name} line {line}", "holds a NUL byte, so this is not text. Save it as CSV or XLSX.")
    return text


def _unpacked(path: Path, reading: Reading) -> bytes:
    """Measured first, so that a file past the limit takes no memory."""
    try:
        with gzip.open(path) as file:
            size = file.seek(reading.limits.max_unpacked_bytes + 1)
        reading.limits.enforce("max_unpacked_bytes", size, path.name, "bytes or more, once unpacked,")
        return gzip.decompress(path.read_bytes())
    except (gzip.BadGzipFile, EOFError, zlib.error):
        reading.stop(path.name, "is not a whole gzip file. Download it again.")


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[0:400:2].count(0), raw[1:400:2].count(0)
    if max(even, odd) > min(len(raw), 400) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def from_code_page(raw: bytes, name: str, reading: Reading) -> str:
    if given := reading.options.encoding:
        try:
            return raw.decode(given)
        except (LookupError, ValueError):
            reading.stop(name, f'cannot be read as "{given}". Set {option("encoding")} to its code page.')
    patched = raw.decode("utf-8", "replace")
    strays = patched.count("\ufffd")
    if len(patched) - len(patched.encode("ascii", "ignore")) > 3 * strays:
        reading.assume(f"{name} is UTF-8, and {strays:,} stray bytes in it are shown as \ufffd.", of_file=True)
        return patched
    encoding = "cp1252"
    words = re.findall(rb"[A-Za-z]{0,30}[\x80-\xff][A-Za-z\x80-\xff]{0,30}", raw[:200_000])[:500]
    # Western words have an accent here and there; in other scripts most bytes are high.
    letters = b"".join(words)
    if len(letters) > 5 and sum(byte > 127 for byte in letters) > len(letters) / 2:
        from charset_normalizer import from_bytes

        best = from_bytes(b" ".join(words), cp_isolation=_OTHER_SCRIPTS).best()
        encoding = best.encoding if best else encoding
    sample = f', as in "{words[0].decode(encoding, "replace")}"' if words else ""
    reading.assume(
        f"{name} is in code page {encoding}{sample}. If names look wrong, set {option('encoding')}.", of_file=True
    )
    return raw.decode(encoding, "replace")
