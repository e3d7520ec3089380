"""Imported by the server, so that pywin32 asks about each of the stand-in's types only once.

For a real Excel it has generated classes. Without them it would ask anew about every object and
member, across processes, and those questions would far outnumber the calls under test.
"""

from win32com import client

_ask = client.__WrapDispatch
_known = {}


def _wrap(dispatch, name=None, *more, **options):
    kind = dispatch.GetIDsOfNames("_Kind")  # which `com.Exposed` answers
    if kind not in _known:
        first = _ask(dispatch, name, *more, **options)
        _known[kind] = first._olerepr_, first._lazydata_
    members, source = _known[kind]
    return client.CDispatch(dispatch, members, name, lazydata=source)


client.__WrapDispatch = _wrap
