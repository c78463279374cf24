"""Keeps other people's text from steering a terminal."""


def visible(text: str) -> str:
    """One line of text, with every control or invisible character written as an escape."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def visible_lines(text: str) -> str:
    """Like `visible`, but line breaks stay."""
    return "\n".join(visible(line) for line in text.split("\n"))
