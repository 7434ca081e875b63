"""What a client of one specification would miss in another."""

import math
import re

FLOORS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
CEILINGS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
RULES = ("pattern", "format", "multipleOf", "uniqueItems", "propertyNames", "prefixItems", "allOf", "oneOf", "not")


def breaks(released, current):
    return sorted(set(Comparison(released, current).everything()))


def gone(old, new, what):
    return [f"{what} {each} is gone" for each in old if each not in new]


def resolve(specification, schema):
    if "$ref" not in schema:
        return schema
    target = specification["components"]["schemas"].get(schema["$ref"].rpartition("/")[2], {})
    return resolve(specification, target) | {key: value for key, value in schema.items() if key != "$ref"}


def by_type(specification, schema):
    """The alternatives that a schema allows. The key is None for one that allows anything."""
    schema = resolve(specification, schema)
    rest = {key: value for key, value in schema.items() if key != "anyOf"}
    found = {}
    for each in schema.get("anyOf", [{}]):
        each = rest | resolve(specification, each)
        kinds = each.get("type")
        for kind in kinds if isinstance(kinds, list) else [kinds]:
            assert kind not in found, f"cannot compare two alternatives of one type: {schema}"
            found[kind] = each
    return found


def covering(kind, alternatives):
    wider = (kind, "number" if kind == "integer" else kind, None)
    return next((alternatives[each] for each in wider if each in alternatives), None)


def values(schema):
    return [schema["const"]] if "const" in schema else schema.get("enum")


class Comparison:
    def __init__(self, old, new):
        self.old, self.new, self.seen = old, new, set()

    def everything(self):
        old, new = (each["components"]["schemas"] for each in (self.old, self.new))
        yield from gone(old, new, "schema")
        yield from gone(*(each["Problem"]["properties"]["code"]["examples"] for each in (old, new)), "error code")
        for path, methods in self.old["paths"].items():
            for method, operation in methods.items():
                if now := self.new["paths"].get(path, {}).get(method):
                    yield from self.operation(operation, now, f"{method} {path}")
                else:
                    yield f"route {method} {path} is gone"

    def operation(self, old, new, where):
        yield from gone([old["operationId"]], [new["operationId"]], f"{where}: operationId")
        yield from gone(old["tags"][:1], new["tags"][:1], f"{where}: tag")
        schemes = old.get("security", self.old["security"]) or [{}], new.get("security", self.new["security"]) or [{}]
        yield from gone(*schemes, f"{where}: security")

        before, after = ({f"{p['in']} {p['name']}": p for p in each.get("parameters", [])} for each in (old, new))
        yield from gone(before, after, f"{where}: parameter")
        for name, parameter in after.items():
            if parameter.get("required") and not before.get(name, {}).get("required"):
                yield f"{where}: parameter {name} is newly required"
            if name in before:
                yield from self.schema(before[name]["schema"], parameter["schema"], f"{where} {name}", sent=True)

        before, after = old.get("requestBody", {}), new.get("requestBody", {})
        if after.get("required") and not before.get("required"):
            yield f"{where}: the body is newly required"
        yield from self.content(before, after, where, sent=True)

        yield from gone(old["responses"], new["responses"], f"{where}: status")
        for status in old["responses"].keys() & new["responses"].keys():
            before, after = old["responses"][status], new["responses"][status]
            yield from gone(before.get("headers", {}), after.get("headers", {}), f"{where} {status}: header")
            if status != "200":
                codes = (re.findall(r"`(\w+)`:", each["description"]) for each in (before, after))
                yield from gone(*codes, f"{where} {status}: error code")
            yield from self.content(before, after, f"{where} {status}", sent=False)

    def content(self, old, new, where, sent):
        old, new = old.get("content", {}), new.get("content", {})
        yield from gone(old, new, f"{where}: media type")
        for kind in old.keys() & new.keys():
            yield from self.schema(old[kind]["schema"], new[kind]["schema"], where, sent)

    def schema(self, old, new, where, sent):
        """What is sent may only widen; what is answered may not."""
        if sent and "default" in old and old["default"] != resolve(self.new, new).get("default"):
            yield f"{where}: the default changed"
        before, after = by_type(self.old, old), by_type(self.new, new)
        for kind, each in (before if sent else after).items():
            other = covering(kind, after if sent else before)
            if other is None:
                yield f"{where}: {'no longer takes' if sent else 'may now be'} {kind}"
            else:
                yield from self.alternative(*((each, other) if sent else (other, each)), where, sent)

    def alternative(self, old, new, where, sent):
        if values(old) and values(new):
            yield from gone(values(old), values(new), f"{where}: value")
        elif values(new) if sent else values(old):
            yield f"{where}: {'now' if sent else 'no longer'} an enum"
        if sent:
            tighter = [key for key in FLOORS if new.get(key, -math.inf) > old.get(key, -math.inf)]
            tighter += [key for key in CEILINGS if new.get(key, math.inf) < old.get(key, math.inf)]
            tighter += [key for key in RULES if key in new and new[key] != old.get(key)]
            if new.get("additionalProperties") is False and old.get("additionalProperties") is not False:
                tighter.append("additionalProperties")
            yield from (f"{where}: {key} is tighter" for key in tighter)
        for key in ("items", "additionalProperties"):
            inner = [each[key] if isinstance(each.get(key), dict) else {} for each in (old, new)]
            if any(inner):
                yield from self.schema(*inner, f"{where}[]", sent)
        if "properties" in old or "properties" in new:
            yield from self.fields(old, new, old.get("title", where), sent)

    def fields(self, old, new, where, sent):
        pair = (id(old.get("properties")), id(new.get("properties")), sent)
        if pair in self.seen:
            return
        self.seen.add(pair)
        before, after = set(old.get("required", [])), set(new.get("required", []))
        for name in after - before if sent else before - after:
            yield f"{where}.{name}: newly {'required' if sent else 'optional'}"
        for name, field in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.schema(field, new["properties"][name], f"{where}.{name}", sent)
            else:
                yield f"{where}.{name} is gone"
