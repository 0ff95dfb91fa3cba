"""Finds what a new OpenAPI document breaks for a program that was written against an old one."""

_LOWER, _UPPER = ("minimum", "minLength", "minItems"), ("maximum", "maxLength", "maxItems")


def changes(old, new):
    return list(_Comparison(old, new).everything())


class _Comparison:
    def __init__(self, old, new):
        self._old, self._new, self._seen = old, new, set()

    def everything(self):
        for path, methods in self._old["paths"].items():
            for method, was in methods.items():
                if method != "parameters":
                    now = self._new["paths"].get(path, {}).get(method)
                    place = f"{method.upper()} {path}"
                    yield from self._operation(was, now, place) if now else [f"{place} is gone"]

    def _operation(self, was, now, place):
        before, after = was.get("security", []), now.get("security", [])
        if after and not (before and all(scheme in after for scheme in before)):
            yield f"{place} asks for other credentials"
        yield from self._schema(_parameters(was), _parameters(now), place, sent=True)
        bodies = (each.get("requestBody", {}) for each in (was, now))
        yield from self._content(*bodies, f"{place} body", sent=True)
        for status, answer in was["responses"].items():
            if status not in now["responses"]:
                yield f"{place} no longer answers {status}"
            else:
                where = f"{place} {status}"
                yield from self._content(answer, now["responses"][status], where, sent=False)

    def _content(self, was, now, place, sent):
        if sent and now.get("required") and not was.get("required"):
            yield f"{place} is now required"
        for kind, media in was.get("content", {}).items():
            if kind not in now.get("content", {}):
                yield f"{place} is no longer {kind}"
            else:
                schemas = (each.get("schema", {}) for each in (media, now["content"][kind]))
                yield from self._schema(*schemas, place, sent)

    def _schema(self, was, now, place, sent):
        """What a client sends may only get looser, and what it gets only stricter."""
        if "$ref" in was:
            if (pair := (was["$ref"], now.get("$ref"), sent)) in self._seen:
                return
            self._seen.add(pair)
        was, now = _resolved(self._old, was), _resolved(self._new, now)
        narrow, wide = (was, now) if sent else (now, was)
        if "type" in wide and narrow.get("type") != wide["type"]:
            yield f"{place} has another type"
        if narrow.get("nullable") and not wide.get("nullable"):
            yield f"{place} {'refuses' if sent else 'may be'} null now"
        if sent:
            yield from (f"{place} {how}" for how in _tightened(was, now))
        for name, inner in was.get("properties", {}).items():
            if name not in now.get("properties", {}):
                yield f"{place}.{name} is gone"
            else:
                yield from self._schema(inner, now["properties"][name], f"{place}.{name}", sent)
        if "items" in was:
            yield from self._schema(was["items"], now.get("items", {}), f"{place}[]", sent)


def _tightened(was, now):
    for name in sorted(set(now.get("required", ())) - set(was.get("required", ()))):
        yield f"now requires {name}"
    if "enum" in now and not ("enum" in was and all(it in now["enum"] for it in was["enum"])):
        yield "takes fewer values"
    for bound in (*_LOWER, *_UPPER):
        sign = 1 if bound in _LOWER else -1
        if bound in now and (bound not in was or sign * now[bound] > sign * was[bound]):
            yield f"has a tighter {bound}"


def _parameters(operation):
    given = operation.get("parameters", [])
    return {
        "properties": {each["name"]: each.get("schema", {}) for each in given},
        "required": [each["name"] for each in given if each.get("required")],
    }


def _resolved(document, schema):
    """apispec wraps a reference that may be null in `anyOf`, and one with a note in `allOf`."""
    if "$ref" in schema:
        return document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
    if wrapped := schema.get("allOf") or schema.get("anyOf"):
        nullable = any(each.get("nullable") for each in (schema, *wrapped))
        inner = next((each for each in wrapped if "$ref" in each), wrapped[0])
        return {**_resolved(document, inner), "nullable": nullable}
    return schema
