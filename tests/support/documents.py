"""Edits of a certificate's JSON."""


def paths(value, path=()):
    """That of each part, at any depth."""
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    return [found for key in keys for found in [(*path, key), *paths(value[key], (*path, key))]]


def at(document, path):
    return at(document[path[0]], path[1:]) if path else document


def changed(document, path, value):
    """The document with `value` at `path`, or with nothing there if it is `...`."""
    place = at(document, path[:-1])
    if value is ...:
        del place[path[-1]]
    else:
        place[path[-1]] = value
    return document
