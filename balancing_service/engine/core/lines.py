"""Text from outside, made fit to stand on one line of ours."""


def on_one_line(text: str) -> str:
    r"""
    >>> on_one_line("WO-1\r\n\r\nBcc:\u202e x")
    'WO-1 Bcc: x'
    """
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())
