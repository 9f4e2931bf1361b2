"""Random messages drawn from a set of XSD files, and mutations of them.

Names are kept as `prefix:local`, with one prefix for each namespace. A comment is an element named
`!comment`, and a processing instruction one named `?instruction`.
"""

import copy
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from random import Random
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

NAMESPACES = {
    "xs": "http://www.w3.org/2001/XMLSchema",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xml": "http://www.w3.org/XML/1998/namespace",
    "ds": "http://www.w3.org/2000/09/xmldsig#",
    "xenc": "http://www.w3.org/2001/04/xmlenc#",
    "xenc11": "http://www.w3.org/2009/xmlenc11#",
    "saml": "urn:oasis:names:tc:SAML:2.0:assertion",
    "samlp": "urn:oasis:names:tc:SAML:2.0:protocol",
    "md": "urn:oasis:names:tc:SAML:2.0:metadata",
    "saml1": "urn:oasis:names:tc:SAML:1.0:assertion",
    "samlp1": "urn:oasis:names:tc:SAML:1.0:protocol",
    "fed": "http://docs.oasis-open.org/wsfed/federation/200706",
    "x": "urn:example:extension",
}
PREFIXES = {uri: prefix for prefix, uri in NAMESPACES.items()}
# In ROOTS and MUTATIONS, a repeated entry is drawn more often.
ROOTS = [
    "samlp:Response",
    "samlp:Response",
    "samlp:Response",
    "saml:Assertion",
    "saml:Assertion",
    "samlp:AuthnRequest",
    "samlp:LogoutRequest",
    "samlp:LogoutResponse",
    "md:EntityDescriptor",
    "md:EntityDescriptor",
    "md:EntitiesDescriptor",
    "saml1:Assertion",
    "samlp1:Response",
    "ds:Signature",
    "saml:NameID",
    "saml:Attribute",
]
FORBIDDEN = [
    "saml:Assertion",
    "saml:EncryptedAssertion",
    "saml1:Assertion",
    "samlp:Response",
    "samlp1:Response",
    "ds:Signature",
    "ds:Object",
]
MUTATIONS = [
    *["drop", "clone", "move", "copy", "rename", "hide", "hide", "sign"],
    *["strip", "value", "value", "add", "text", "note", "id"],
]

GOOD_VALUES = {
    "xs:dateTime": ["2026-01-31T12:00:00Z", "2024-02-29T23:59:59.1234567+05:30", "2026-01-31T12:00:00"],
    "xs:duration": ["PT6H", "P1Y2M3DT4H5M6.7S", "P0D"],
    "xs:boolean": ["true", "false", "0", "1"],
    "xs:base64Binary": ["AAAA"],
    "xs:QName": ["samlp1:Success"],
    "xs:language": ["en"],
    **{f"xs:{name}": ["0", "1", "65535"] for name in ["integer", "nonNegativeInteger", "unsignedShort"]},
}
ODD_VALUES = [
    *["", " ", "1a", "a b", "%zz", "True", " true ", "-1", "-0", "+1", "007", "65536", "1.0", "Signing", " exact"],
    *["P", "PT", "P1DT", "P1H", "PT1D", "-P1M", "P1.5D", "P1M1Y", "PT1.S", "PT.5S", "P1D "],
    *[f"{day}T12:00:00Z" for day in ["2026-02-29", "2000-02-29", "2100-02-29", "2026-04-31", "2026-13-01"]],
    *[f"{year}-01-01T12:00:00Z" for year in ["0000", "-0001", "12026", "02026", "026", " 2026"]],
    *[f"2026-01-31T{time}" for time in ["24:00:00Z", "24:00:01Z", "12:60:00Z", "12:00:60Z", "12:00Z"]],
    *[f"2026-01-31T12:00:00{end}" for end in [".Z", "+14:00", "-14:01", "+0100", "z", "Z "]],
]
ODD_ATTRIBUTES = [
    *[("Extra", "1"), ("x:extra", "1"), ("saml:extra", "1"), ("forbidden", "1"), ("xml:lang", "en"), ("Id", "_twice")],
    *[("xsi:type", "xs:string"), ("xsi:type", "unbound:type"), ("xsi:nil", "true"), ("xsi:schemaLocation", "a b")],
]


class Generator:
    """Draws elements from the declarations in some XSD files."""

    def __init__(self, files: Iterable[Path], random: Random) -> None:
        self.random = random
        self.components: dict[tuple[str, str], Element] = {}
        for file in files:
            self._load(file)

    def element(self, name: str) -> Element:
        return self._instance(self.components["element", name], 0)

    def global_elements(self) -> list[str]:
        return [name for kind, name in self.components if kind == "element"]

    def declares(self, name: str) -> bool:
        return ("element", name) in self.components

    def _load(self, file: Path) -> None:
        scope = {"xml": NAMESPACES["xml"]} | dict(pair for _, pair in ElementTree.iterparse(file, ["start-ns"]))
        schema = ElementTree.parse(file).getroot()
        own = PREFIXES.get(schema.get("targetNamespace", ""))
        for node in schema.iter():
            node.tag = node.tag.rpartition("}")[2]
            if "name" in node.attrib and node.tag != "attribute":
                node.set("name", f"{own}:{node.get('name')}")
            for reference in {"ref", "type", "base"} & node.attrib.keys():
                prefix, _, local = node.attrib[reference].rpartition(":")
                node.set(reference, f"{PREFIXES[scope[prefix]]}:{local}")
        self.components |= {(node.tag, node.get("name", "")): node for node in schema}

    def _instance(self, declaration: Element, depth: int) -> Element:
        element = Element(declaration.attrib["name"])
        self._apply_type(element, declaration.get("type", ""), depth)
        self._apply_all(element, declaration, depth)
        return element

    def _apply_type(self, element: Element, name: str, depth: int) -> None:
        if ("complexType", name) in self.components:
            self._apply_all(element, self.components["complexType", name], depth)
        elif name:
            element.text = self._value(name)

    def _apply_all(self, element: Element, nodes: Iterable[Element], depth: int) -> None:
        for node in nodes:
            # Optional parts grow rarer with depth, so that every message ends.
            chance = 0.55 * 0.85**depth
            count = int(node.get("minOccurs") != "0" or self.random.random() < chance)
            while count and node.get("maxOccurs") == "unbounded" and self.random.random() < chance:
                count += 1
            for _ in range(count):
                self._apply(element, node, depth)

    def _apply(self, element: Element, node: Element, depth: int) -> None:
        if node.tag != "attribute" and "ref" in node.attrib:
            node = self.components[node.tag, node.attrib["ref"]]
        match node.tag:
            case "element":
                child = self._instance(node, depth + 1)
                # Mutations add the second Signature. Here it would spoil most messages.
                if child.tag != "ds:Signature" or all(sibling.tag != child.tag for sibling in element):
                    element.append(child)
            case "any":
                element.append(Element("x:any"))
            case "choice":
                self._apply_all(element, [self.random.choice(node)], depth)
            case "extension":
                self._apply_type(element, node.attrib["base"], depth)
                self._apply_all(element, node, depth)
            case "attribute" if node.get("use") == "required" or self.random.random() < 0.4:
                element.set(node.get("name") or node.attrib["ref"], self._value(node.get("type", "xs:language")))
            case "complexType" | "complexContent" | "simpleContent" | "restriction":
                self._apply_all(element, node, depth)
            case "sequence" | "group" | "attributeGroup":
                self._apply_all(element, node, depth)

    def _value(self, type_name: str) -> str:
        if (simple := self.components.get(("simpleType", type_name))) is not None:
            choices = [node.attrib["value"] for node in simple.iter("enumeration")]
            return self.random.choice(choices) if choices else self._value(simple[0].get("base", ""))
        # The default serves as an ID, a URI and base64 alike.
        return self.random.choice(GOOD_VALUES.get(type_name, [f"A{self.random.getrandbits(44):011x}"]))


def mutate(root: Element, generator: Generator) -> None:
    """Makes one random change."""
    random = generator.random
    elements = [element for element in root.iter() if is_element(element)]
    target, other = random.choice(elements), random.choice(elements)
    parent = next((element for element in elements if target in list(element)), None)
    attribute = random.choice([*target.attrib, "ID"])

    def insert(into: Element, child: Element) -> None:
        into.insert(random.randint(0, len(into)), child)

    match random.choice(MUTATIONS):
        case "drop" if parent is not None:
            parent.remove(target)
        case "clone" if parent is not None:
            insert(parent, with_fresh_ids(target))
        case "move" if parent is not None:
            parent.remove(target)
            insert(parent, target)
        case "copy":
            insert(other, with_fresh_ids(target))
        case "rename":
            target.tag = random.choice([other.tag, "x:" + target.tag.rpartition(":")[2], "unqualified"])
        case "hide":
            hide(target, random.choice(FORBIDDEN), random.randrange(3), generator)
        case "sign":
            insert(random.choice([root, target]), generator.element("ds:Signature"))
        case "strip":
            target.attrib.pop(attribute, None)
        case "value":
            target.set(attribute, random.choice(ODD_VALUES))
        case "add":
            target.set(*random.choice(ODD_ATTRIBUTES))
        case "text":
            target.text = random.choice(["", " ", "text!"])
        case "note":
            insert(target, Element(random.choice(["!comment", "?instruction"])))
        case "id":
            for element in [target, other]:
                element.set(next((name for name in element.attrib if name in ["ID", "AssertionID"]), "Id"), "_twice")


def hide(target: Element, name: str, wrappers: int, generator: Generator) -> None:
    for _ in range(wrappers):
        target = ElementTree.SubElement(target, "x:wrapper")
    target.append(generator.element(name) if generator.declares(name) else Element(name))


def with_fresh_ids(element: Element) -> Element:
    element = copy.deepcopy(element)
    for node in element.iter():
        for name in {"ID", "Id", "AssertionID", "ResponseID"} & node.attrib.keys():
            node.attrib[name] += "c"
    return element


def serialize(root: Element) -> str:
    """The XML, with a line break inside each start tag, so that a line number names one element."""
    root = copy.deepcopy(root)
    root.attrib |= {f"xmlns:{prefix}": uri for prefix, uri in NAMESPACES.items() if prefix != "xml"}
    xml = ElementTree.tostring(root, encoding="unicode", short_empty_elements=False)
    xml = re.sub(r"<!comment.*?</!comment>", "<!-- -->", xml)
    xml = re.sub(r"<\?instruction.*?</\?instruction>", "<?instruction?>", xml)
    return re.sub(r"(<\w[^>]*)>", "\\1\n>", xml)


def is_element(node: Element) -> bool:
    return node.tag[0] not in "!?"


def paths(element: Element, above: str = "") -> Iterator[tuple[str, Element]]:
    """Each element with its path, in document order."""
    if is_element(element):
        yield f"{above}/{element.tag}", element
        for child in element:
            yield from paths(child, f"{above}/{element.tag}")
