"""Writing ``proofs/``, and telling whether it is stale."""

import gzip
import zlib
from collections.abc import Iterator
from pathlib import Path

from matverify.catalog import catalog_scheme
from matverify.checking.certificates import recheck
from matverify.errors import InputError
from matverify.language import load
from matverify.model import Scheme
from matverify.paper.claims.audit import Audit
from matverify.paper.claims.readme import MARK, readme_text
from matverify.paper.claims.schemes import EXAMPLES
from matverify.runtime.files import PathLike, check_writable, write_gzipped_by_name
from matverify.verifier import verify
from matverify.verifier.certificate import NoCertificate, certificate_text

_SQUARE = (1, 4, 5, 6)  # 2 and 3 are worked examples
_LONGEST_PLAIN = 200_000


def _stored(path: Path) -> bytes | None:
    """Return a file's content: gzip's bytes vary with its version, and line ends with the checkout."""
    try:
        data = path.read_bytes()
        return (gzip.decompress(data) if path.suffix == ".gz" else data).replace(b"\r\n", b"\n")
    except (OSError, EOFError, zlib.error):
        return None


class Folder:
    """A folder of evidence. ``records/`` and ``bounds/`` in it are inputs; the rest is generated.

    Raises :class:`InputError` if a record is malformed, or the folder cannot be used as asked.
    """

    def __init__(self, path: PathLike, writing: bool) -> None:
        if not str(path):
            raise InputError("the folder's name is empty")
        self._path = Path(path)
        if self._path.is_dir():
            held = {entry.name for entry in self._path.iterdir() if not entry.name.startswith(".")}
            ours = (_stored(self._path / "README.md") or b"").startswith(MARK.encode())
            if writing and held - {"records", "bounds"} and not ours:
                raise InputError(
                    f"{path} holds files that `prove --write` did not make; name an empty or new folder"
                )
        elif self._path.exists() or not writing:
            raise InputError(f"{path} is not a folder")
        if writing:
            check_writable(self._path / "README.md" if self._path.is_dir() else self._path)
        records = sorted(self._path.glob("records/*.scheme"), key=lambda record: record.name)
        self._records = {record.stem: load(record) for record in records}

    def _schemes(self) -> Iterator[tuple[str, str, Scheme]]:
        for e in EXAMPLES:
            name = "-".join([e.scheme, *(f"{letter}{value}" for letter, value in e.parameters.items())])
            yield name, f"{e.place}: {e.size}", e.build()
        for K in _SQUARE:
            yield f"mat-M{K}-K{K}", f"Theorem 1: M = K = {K}", catalog_scheme(K)
        for name, scheme in self._records.items():
            size = f"M = {scheme.antennas}, K = {len(scheme.receivers)}"
            yield (
                f"record-{name}",
                f"found by search, not in the paper: {size} (`records/{name}.scheme`)",
                scheme,
            )

    def _contents(self, audit: Audit) -> tuple[dict[str, bytes], list[str]]:
        """Return the files by name, and what could not be certified."""
        files, rows, problems = {}, [], []
        for name, description, scheme in self._schemes():
            report = verify(scheme)
            try:
                text = certificate_text(scheme, report).encode()
            except NoCertificate as error:
                problems.append(f"{name}: {error}")
                continue
            file = f"{name}.json.gz" if len(text) > _LONGEST_PLAIN else f"{name}.json"
            files[f"certificates/{file}"] = text
            link = f"[{file}](certificates/{file})"
            rows.append((link, description, f"{scheme.symbols:,}", f"{scheme.slots:,}", str(report.dof)))
        bounds = []
        for name in self._certificates_in("bounds"):
            result = recheck(self._path / name)
            if result.upper_bound is None:
                fault = "does not hold" if result.readable else "cannot be read"
                problems.append(f"{name} {fault}: {result.reason or 'it is about a scheme, and is no bound'}")
            else:
                link = f"[{Path(name).name}]({name})"
                bounds.append((link, f"{float(result.upper_bound):.4f}", str(result.statement)))
        return {"README.md": readme_text(audit, rows, bounds).encode(), **files}, problems

    def _certificates_in(self, part: str) -> list[str]:
        found = (path for ending in ("json", "json.gz") for path in self._path.glob(f"{part}/*.{ending}"))
        return sorted(f"{part}/{path.name}" for path in found)

    def _left_over(self, files: dict[str, bytes]) -> list[str]:
        return [name for name in self._certificates_in("certificates") if name not in files]

    def check(self, audit: Audit) -> list[str]:
        """Return a line for each file that is not what :meth:`write` would leave."""
        files, problems = self._contents(audit)
        stale = [f"{name} is left over" for name in self._left_over(files)]
        for name, content in files.items():
            if _stored(self._path / name) != content:
                stale.append(f"{name} {'differs' if (self._path / name).exists() else 'is missing'}")
        return problems + [f"stale: {line}; run `matverify prove --write {self._path}`" for line in stale]

    def write(self, audit: Audit) -> list[str]:
        """Bring the folder up to date. If something does not hold, write nothing and return the reasons."""
        files, problems = self._contents(audit)
        if problems or not audit.holds:
            return [*problems, f"nothing was written to {self._path}"]
        for name, content in files.items():
            path = self._path / name
            if _stored(path) != content:
                path.parent.mkdir(exist_ok=True)
                write_gzipped_by_name(path, content)
        for name in self._left_over(files):
            (self._path / name).unlink()
        return []
