"""Mends the XML that urdfdom's lenient parser reads, and a strict one refuses. Lines keep their numbers.

lxml's recovery is no substitute. It reads name="R&D" as "R", can drop all that follows a comment with -- in
it, and takes a file that is cut short for a whole one. And xacro needs the mended text, not a tree.
"""

import re

_VALUE = r"""(?:"[^"]*"|'[^']*')"""
TOKEN = re.compile(
    rf"""(?P<remark><!--.*?-->|<\?.*?\?>|<!\[CDATA\[.*?\]\]>|<!(?!--|\[CDATA)[^<>\[]*>)
    |(?P<tag></?\s*(?P<name>[^\s<>/=!?"']+)(?=[\s>/])(?:\s*[^\s<>/="']+\s*=\s*{_VALUE})*\s*/?>)
    |(?P<text>[^<]+)""",
    re.DOTALL | re.VERBOSE,
)
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)")
_CONTROL = re.compile("[\x01-\x08\x0b\x0c\x0e-\x1f]")


def mended(text: str) -> str:
    """The first <robot> alone, without its comments. From a fault that has no cure, the text stays as it is.

    >>> mended('<!-- a -- b --><robot a="x<y"b="&">R&D</robot> junk')
    '<robot a="x&lt;y" b="&amp;" >R&amp;D</robot>'
    """
    pieces, depth, position, has_begun = [], 0, 0, False
    while (token := TOKEN.match(text, position)) and (depth or not has_begun):
        position, piece = token.end(), _BARE_AMPERSAND.sub("&amp;", _CONTROL.sub(" ", token[0]))
        if token["tag"]:
            has_begun |= not depth and token["name"] == "robot"
            depth += -1 if piece.startswith("</") else 0 if piece.endswith("/>") else 1
            piece = re.sub(r"^(</?)(\s+)([^\s/>]+)", r"\1\3\2", piece)
            piece = re.sub(f"({_VALUE}) ?", lambda value: value[1].replace("<", "&lt;") + " ", piece)
        elif token["text"]:
            piece = piece.replace(">", "&gt;")
        pieces.append(piece if has_begun and not token["remark"] else "\n" * piece.count("\n"))
    if not has_begun:
        return text
    return "".join(pieces) + (text[position:] if depth else "")
