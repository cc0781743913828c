"""A MkDocs hook. The site mirrors the repository, so one link serves both, and adds the API reference."""

import inspect
from pathlib import Path

from mkdocs.structure.files import File, Files

import matverify

ROOT = Path(__file__).parent.parent.parent
SHOWN = ("README.md", "docs/*.*", "docs/img/*", "examples/*.*", "proofs/**/*.*", "matverify/recheck*.py")
# The other attributes of these classes are internal.
MEMBERS = {"Scheme": ["antennas", "receivers", "symbols", "slots", "dof"]}


def reference():
    public = [(f"matverify.{name}", getattr(matverify, name)) for name in matverify.__all__]
    public += [
        (f"matverify.theory.{name}", getattr(matverify.theory, name)) for name in matverify.theory.__all__
    ]
    lines = ["# API reference", "", "Generated from the docstrings. The tests run every example."]
    for title, belongs in (("Functions", inspect.isfunction), ("Classes", inspect.isclass)):
        lines += ["", f"## {title}"]
        for path, member in public:
            if belongs(inspect.unwrap(member)):
                name = path.removeprefix("matverify.")
                lines += ["", f"::: {member.__module__}.{member.__name__}", "    options:"]
                lines += ["      heading_level: 3", f"      heading: {name}", f"      toc_label: {name}"]
                lines += [f"      members: {MEMBERS[name]}"] if name in MEMBERS else []
    return "\n".join(lines)


def on_files(files, config):
    theme = [file for file in files if not Path(file.abs_src_path).is_relative_to(config.docs_dir)]
    paths = sorted(path.relative_to(ROOT).as_posix() for pattern in SHOWN for path in ROOT.glob(pattern))
    ours = [File(path, str(ROOT), config.site_dir, config.use_directory_urls) for path in paths]
    return Files([*theme, *ours, File.generated(config, "reference.md", content=reference())])
