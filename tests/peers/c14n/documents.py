"""Generates well-formed documents that are hard on a canonicalizer."""

from random import Random

PREFIXES = ["a", "b", "ab", "B", "é"]
MANY_PREFIXES = [f"n{number}" for number in range(24)]
# None has "&", which libxml2 leaves unescaped in a namespace, against Canonical XML 1.0, section 2.3.
NAMESPACES = ["urn:1", "urn:2", "urn:10", "urn:1:a", "http://example.org/a?b=c#d", "URN:1"]
NAMES = ["e", "E", "e1", "e-", "é", "名", "xmlnsx"]
CHARACTERS = ["t", "some longer text ", " ", "\t", "\n", "\r", "\r\n", "é", "\x85", "\u2028", "\ufffd", "😀", "] "]
REFERENCES = ["&amp;", "&lt;", "&gt;", "&quot;", "&apos;", "&#9;", "&#10;", "&#xD;", "&#x20;", "&#38;", "&#x1f600;"]


class Generator:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.paths: list[str] = []
        """The path of each element, in document order."""

    def document(self) -> str:
        self.paths = []
        declaration = self.random.choice(["", "", "\ufeff", '<?xml version="1.0" encoding="UTF-8"?>'])
        return declaration + self.outside() + self.element("/*[1]", {}, self.random.randint(1, 5)) + self.outside()

    def prefix_list(self) -> list[str]:
        choices = [*PREFIXES, "#default", "#default", "#default", "n3", "n20", "xml", "absent"]
        return self.random.choices(choices, k=self.random.choice([0, 0, 1, 2, 5]))

    def outside(self) -> str:
        return "".join(self.random.choice([self.markup(), "\r\n", " "]) for _ in range(self.random.randint(0, 2)))

    def text(self, *extra: str) -> str:
        return "".join(self.random.choices([*CHARACTERS, *extra], k=self.random.randint(0, 5)))

    def markup(self) -> str:
        content = self.text("<", "&amp;", ">", '"')
        return self.random.choice([f"<!--{content}-->", f"<?p {content}?>", "<?xml-p?>"])

    def declarations(self) -> dict[str, str]:
        random = self.random
        prefixes = random.sample(PREFIXES, random.choice([0, 0, 1, 2, 3]))
        if random.random() < 0.12:
            prefixes += random.sample(MANY_PREFIXES, random.randint(8, 20))
        declared = {prefix: random.choice(NAMESPACES[: random.choice([2, 6])]) for prefix in prefixes}
        if random.random() < 0.4:
            declared[""] = random.choice(["", *NAMESPACES[:2]])
        return declared

    def attribute(self, name: str, value: str | None = None) -> str:
        quote, other = self.random.sample(["'", '"'], 2)
        if value is None:
            value = self.text(other, ">", *REFERENCES)
        space, equals = self.random.choice([(" ", "="), (" ", "="), ("\n", "="), (" \t", " = ")])
        return f"{space}{name}{equals}{quote}{value}{quote}"

    def element(self, path: str, inherited: dict[str, str], levels: int) -> str:
        random = self.random
        self.paths.append(path)
        declared = self.declarations()
        scope = inherited | declared
        bound = [prefix for prefix in scope if prefix]

        def prefix_and_local() -> tuple[str, str]:
            return random.choice(bound) if bound and random.random() < 0.6 else "", random.choice(NAMES)

        # Keyed by expanded name, so that none repeats.
        names = {
            (prefix and scope[prefix], local): f"{prefix}:{local}".lstrip(":")
            for prefix, local in (prefix_and_local() for _ in range(random.choice([0, 1, 2, 5])))
        }
        attributes = [self.attribute(name) for name in names.values()]
        for prefix, uri in declared.items():
            spelling = uri.replace(":", random.choice([":", ":", "&#58;"]))
            attributes.append(self.attribute(f"xmlns:{prefix}".rstrip(":"), spelling))
        if random.random() < 0.1:
            attributes.append(self.attribute("xml:lang", "en"))
        random.shuffle(attributes)

        content = self.content()
        for place in range(1, random.choice([1, 1, 2, 3]) + 1 if levels > 1 else 0):
            content += self.element(f"{path}/*[{place}]", scope, levels - random.randint(1, 2)) + self.content()
        name = ":".join(prefix_and_local()).lstrip(":")
        start = f"<{name}{''.join(attributes)}{random.choice(['', ' '])}"
        return f"{start}/>" if not content and random.random() < 0.7 else f"{start}>{content}</{name}>"

    def content(self) -> str:
        text, cdata = self.text(">", '"', "'", *REFERENCES), f"<![CDATA[{self.text('<', '&amp;', '>')}]]>"
        return "".join(self.random.sample([text, cdata, self.markup()], self.random.choice([0, 0, 1, 3])))
