"""Set a table that pandas wrote in HTML, for the screen or in LaTeX."""

import re

from bs4 import BeautifulSoup, Tag
from sphinx.util import texescape

LONGEST_ON_ONE_PAGE = 24
# In characters. A column of longer entries is set as paragraphs.
WIDEST_COLUMN = 44
NUMBER = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?%?|NaN|")


def join_headings(html: str) -> str:
    """Put the index's names beside the columns' names. pandas gives them a row."""
    page = BeautifulSoup(html, "html.parser")
    for last in page.select("thead tr + tr:last-child"):
        names, above = last.select("th"), last.find_previous_siblings("tr")[0]
        count = sum(bool(name.text) for name in names)
        corner = above.select("th")[:count]
        if names[0].text and not any(cell.text for cell in [*corner, *names[count:]]):
            for blank, name in zip(corner, names):
                blank.string = name.text
            last.decompose()
    return str(page)


def with_minus_signs(text: str) -> str:
    """Python prints a negative number with a hyphen."""
    return re.sub(r"(?<!\S)-(?=\d)", "−", text)


def latex_table(html: str) -> str:
    texescape.init()
    [table] = BeautifulSoup(html, "html.parser").select("table")
    head, body = _grid(table.select("thead tr")), _grid(table.select("tbody tr"))
    width = sum(span for _, span in (head or body)[0])
    columns = [[row[i][0] for row in body if len(row) == width] for i in range(width)]
    layout = "".join(map(_alignment, columns))
    top = "\\toprule\n" + (_rows(head) + "\\midrule\n" if head else "")
    if len(body) > LONGEST_ON_ONE_PAGE:
        return (
            f"\\begingroup\\footnotesize\\begin{{longtable}}{{{layout}}}\n{top}\\endhead\n"
            f"\\bottomrule\\endfoot\n{_rows(body)}\\end{{longtable}}\\endgroup\n"
        )
    return (
        "\\begin{center}\\small\\begin{adjustbox}{max width=\\linewidth}"
        f"\\begin{{tabular}}{{{layout}}}\n{top}{_rows(body)}\\bottomrule\n"
        "\\end{tabular}\\end{adjustbox}\\end{center}\n"
    )


def _grid(rows: list[Tag]) -> list[list[tuple[str, int]]]:
    """Each entry's text and width, with blanks below an entry that spans rows."""
    grid = []
    covered: set[tuple[int, int]] = set()
    for down, row in enumerate(rows):
        line: list[tuple[str, int]] = []
        for entry in row.select("th, td"):
            while (down, len(line)) in covered:
                line.append(("", 1))
            height = int(str(entry.get("rowspan", "1")))
            covered |= {(down + below, len(line)) for below in range(1, height)}
            line.append((entry.text.strip(), int(str(entry.get("colspan", "1")))))
        grid.append(line)
    return grid


def _alignment(column: list[str]) -> str:
    if all(map(NUMBER.fullmatch, column)):
        return "r"
    if max(map(len, column)) > WIDEST_COLUMN:
        return r">{\raggedright\arraybackslash}p{0.36\linewidth}"
    return "l"


def _rows(grid: list[list[tuple[str, int]]]) -> str:
    return "".join(" & ".join(_entry(*e) for e in row) + " \\\\\n" for row in grid)


def _entry(text: str, span: int) -> str:
    latex = texescape.escape(with_minus_signs(text), "xelatex")
    return latex if span == 1 else rf"\multicolumn{{{span}}}{{c}}{{{latex}}}"
