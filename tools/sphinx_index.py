"""The Sphinx extension that builds the index from the glossary's terms."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from tools.conventions import BOOK


def index_terms(app: Sphinx, doctree: nodes.document) -> None:
    """Index each glossary term wherever a heading or an emphasis names it."""
    if "appendices" in app.env.docname:
        return
    glossary = (BOOK / "appendices" / "glossary.md").read_text(encoding="utf-8")
    terms = re.findall(r"^(\w.*)\n  \S", glossary, re.MULTILINE)
    for section in doctree.findall(nodes.section):
        stressed = [
            node.astext()
            for block in section.children
            if isinstance(block, nodes.Element) and not isinstance(block, nodes.section)
            for node in block.findall(
                lambda x: isinstance(x, nodes.title | nodes.emphasis | nodes.strong)
            )
        ]
        text = "\n".join(stressed).replace("’", "'")
        page = doctree.next_node(nodes.title).astext().split()[0]
        label = f"{page} {section[0].astext().removeprefix(f'{page} ')}"
        entries = [
            (
                "single",
                f"{term}; {label.replace(';', ',')}",
                section["ids"][0],
                "",
                None,
            )
            for term in terms
            if re.search(rf"\b{re.escape(term)}s?\b", text, re.IGNORECASE)
        ]
        if entries and page[0].isdigit():
            section.insert(1, addnodes.index(entries=entries))
    # Sphinx collected index entries before these existed.
    app.env.get_domain("index").process_doc(app.env, app.env.docname, doctree)


def setup(app: Sphinx) -> dict[str, bool]:
    # After solutions stop being sections.
    app.connect("doctree-read", index_terms, priority=450)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
