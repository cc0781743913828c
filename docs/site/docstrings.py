"""A Griffe extension that turns the docstrings' roles and examples into Markdown."""

import re

import griffe


class AsMarkdown(griffe.Extension):
    def on_instance(self, *, obj, **_):
        if obj.docstring:
            text = re.sub(r":(?:class|func|meth|attr|data):`", "`", obj.docstring.value)
            obj.docstring.value = re.sub(r"(?m)^>>> .*(?:\n.+)*", r"```pycon\n\g<0>\n```", text)
