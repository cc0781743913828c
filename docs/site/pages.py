"""A Sphinx extension that adds what plain Markdown cannot say, so that the pages also read well as files."""

import inspect
import re
import shutil
import tomllib
from pathlib import Path
from typing import ClassVar

from pygments import token
from pygments.lexer import RegexLexer
from pygments.lexers.special import TextLexer

import matverify

CONTENTS = Path(__file__).with_name("contents.toml")
LANGUAGES = {".scheme": "scheme", ".py": "python"}
# The other attributes of these classes are internal.
MEMBERS = {"Scheme": "antennas, receivers, symbols, slots, dof, claim"}


class ConsoleLexer(RegexLexer):
    """Only `$` is a prompt. Pygments also takes `#` for one, which begins a comment in a printed scheme."""

    tokens: ClassVar = {"root": [(r"^\$ .*\n", token.Generic.Prompt), (r".*\n", token.Generic.Output)]}


class SchemeLexer(RegexLexer):
    """Colours a scheme file. To Pygments, `scheme` otherwise means the Lisp."""

    tokens: ClassVar = {
        "root": [
            (r"#.*", token.Comment),
            (r"^(same channel|no link|half duplex|claim dof|[a-z]+)\b", token.Keyword),
            (r"\b(for|at|in|from|to|where|never)\b", token.Keyword),
            (r"\bmix\b", token.Name.Builtin),
            (r"\d+", token.Number),
            (r"[\w']+|.|\n", token.Text),
        ]
    }


def sidebar():
    sections = tomllib.loads(CONTENTS.read_text(encoding="utf-8"))
    return "".join(
        "\n".join(["", "```{toctree}", ":hidden:", f":caption: {title}", *pages, "```", ""])
        for title, pages in sections.items()
    )


def reference():
    lines = []
    for title, module, directive, belongs in (
        ("Functions", matverify, "autofunction", inspect.isfunction),
        ("Classes", matverify, "autoclass", inspect.isclass),
        ("matverify.theory", matverify.theory, "autofunction", inspect.isfunction),
    ):
        lines += ["", f"## {title}", "```{eval-rst}", f".. currentmodule:: {module.__name__}"]
        for name in module.__all__:
            if belongs(inspect.unwrap(getattr(module, name))):
                lines += ["", f".. {directive}:: {name}"]
                if directive == "autoclass":
                    lines += [f"   :members: {MEMBERS.get(name, '')}"]
        lines += ["```"]
    return "\n".join(lines)


def listing(path, text):
    """The page that shows an example. A browser would only download the file itself."""
    heading = f"---\norphan: true\n---\n# {path.name}\n\n{{download}}`Download this file <{path.name}>`"
    return f"{heading}\n\n````{LANGUAGES[path.suffix]}\n{text.rstrip()}\n````\n"


def with_downloads(text, folder, env):
    """Make a download of each link to a scheme or a program that has no page, as only the examples do."""

    def link(match):
        has_page = env.path2doc((folder / match[1]).resolve()) in env.found_docs
        return match[0] if has_page else f"](path:{match[1]})"

    return re.sub(r"\]\(([^():]+\.(?:scheme|py))\)", link, text)


def complete(app, page, source):
    path, text = Path(app.env.doc2path(page)), source[0]
    if path.suffix in LANGUAGES:
        text = listing(path, text)
    elif page == app.config.root_doc:
        app.env.note_dependency(CONTENTS)
        text += sidebar()
    elif page == "docs/reference":
        text += reference()
    text = with_downloads(text, path.parent, app.env)
    source[0] = re.sub(r'(?m)^```(\w+) title="(.+)"$', r"```{code-block} \1\n:caption: \2", text)


def keep_notation(_app, _kind, _name, _member, _options, lines):
    """Escape ``|D|`` and ``file:line`` in a docstring's prose, where reST sees a substitution and a link."""
    code = r"^ *>>> .*(?:\n.+)*|`+[^`]+`+"
    notation = r"\||(?<=\w):(?=\w)"
    pattern = re.compile(f"({code})|{notation}", re.MULTILINE)
    lines[:] = pattern.sub(lambda match: match[1] or f"\\{match[0]}", "\n".join(lines)).split("\n")


def copy_home_page(app, error):
    if not error:
        shutil.copyfile(app.outdir / f"{app.config.root_doc}.html", app.outdir / "index.html")


def setup(app):
    app.add_lexer("scheme", SchemeLexer)
    app.add_lexer("console", ConsoleLexer)
    app.add_lexer("ebnf", TextLexer)  # the grammar is in Lark's dialect, which Pygments does not read
    app.connect("source-read", complete)
    app.connect("autodoc-process-docstring", keep_notation)
    app.connect("build-finished", copy_home_page)
    return {"parallel_read_safe": True}
