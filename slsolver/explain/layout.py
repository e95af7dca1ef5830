"""Long formulas as several lines, broken at their loosest signs."""

from __future__ import annotations

# What it costs to break before each word. A bracket around the place costs more than any.
_COSTS = {"\\/": 1, "=>": 1, "-*": 1, "&": 2, "|": 2, "*": 2}
_AFTER_PUNCTUATION, _ELSEWHERE, _PER_BRACKET = 3, 6, 2
_HANG = "    "


def wrapped(text: str, width: int) -> list[str]:
    """Lines after the first are indented. Only a very long word makes one wider than `width`."""
    if len(text) <= width:
        return [text]
    left, turnstile, right = text.partition(" |- ")
    if turnstile:
        return [*_filled(left, width, "", _HANG), *_filled(f"|- {right}", width, " ", _HANG)]
    margin = text[: len(text) - len(text.lstrip())]
    return _filled(text.lstrip(), width, margin, margin + _HANG)


def _filled(text: str, width: int, margin: str, hang: str) -> list[str]:
    words = text.split(" ")
    costs, depth, before = [], 0, ""
    for word in words:
        plain = _AFTER_PUNCTUATION if before.endswith((".", ",")) else _ELSEWHERE
        costs.append(_COSTS.get(word, plain) + _PER_BRACKET * depth)
        depth += sum(map(word.count, "([{")) - sum(map(word.count, ")]}"))
        before = word
    lines, start = [], 0
    while start < len(words):
        end, length = start + 1, len(margin) + len(words[start])
        while end < len(words) and (length := length + 1 + len(words[end])) <= width:
            end += 1
        if end < len(words) and len(hang) + len(words[end]) > width:
            end += 1  # a line of its own would not hold it either
        elif end < len(words):  # the cheapest break that leaves the line at least a third full
            end = min(range(end, start + (end - start) // 3, -1), key=costs.__getitem__)
        lines.append(margin + " ".join(words[start:end]))
        margin, start = hang, end
    return lines
