"""Names with every kind of character that the API takes."""

import random
import unicodedata

PIECES = ["<", ">", "&", '"', "'", "&amp;", "&#13;", "]]>", "<!--", "<?", "  ", "\u00a0", "e\u0301", "\ufffd"]


def names(count):
    """The same at every run."""
    chance = random.Random(count)

    def piece():
        end = chance.choice([0, 0, 0x7F, 0x800, 0xFFFE, 0x20000])
        if not end:
            return chance.choice(PIECES)
        character = chr(chance.randrange(end))
        return character if unicodedata.category(character)[0] in "LMNPS" else ""

    return ["a" + "".join(piece() for _ in range(16)) + "z" for _ in range(count)]
