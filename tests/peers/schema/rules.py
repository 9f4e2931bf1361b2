"""The intended differences between the validator and xmllint. docs/schemas.md has a row for each.

A pattern is searched for in `PATH MESSAGE`: the path of the element at fault, and what the refusing side said,
followed by `[has xsi:type]` and `[after Signature]` if they hold for that element.
"""

from typing import NamedTuple


class Differences(NamedTuple):
    only_we_refuse: dict[str, str]
    only_xmllint_refuses: dict[str, str]


ADDITIONS = {
    "root": r"^/(saml:(Issuer|Subject|Conditions|EncryptedAssertion|AuthnContext\w+Ref)|saml1:Subject|ds:KeyInfo"
    r"|xenc:Encrypted\w+|md:(Extensions|KeyDescriptor)) expected ds:Signature, saml:Assertion, ",
    "unique-ids": r" expected each ID once",
    "no-instructions": r"^/(?!md:)\S+ in \S+ expected no processing instruction",
    "bare-point": r'expected cacheDuration to be .*, found "PT(\d+\.|\.\d+)S"',
}
XSI = {
    "xsi-type": r"attribute 'xsi:type': |The type definition is absent|not allowed.*\[has xsi:type\]",
    "xsi-nil": r"The element is not 'nillable'|the element (is|was) 'nilled'|attribute 'xsi:nil'",
    "padded-values": r"'( [^']+|[^']+ )' is not a valid value of the atomic type 'xs:(dateTime|duration)'",
}

AGAINST_OUR_FILES = Differences(
    only_we_refuse={
        **ADDITIONS,
        "hidden-in-advice": r"/saml1?:Advice/(?!saml1?:Assertion/)\S+/\S+ in .*, expected extension content",
    },
    only_xmllint_refuses=XSI,
)

MISPLACED = r"Element '[^']+': This element is not expected"
LACKS = r"Element '[^']+': Missing child element"
UNCHECKED_METADATA = (
    "Organization|ContactPerson|AdditionalMetadataLocation|AttributeConsumingService|EncryptionMethod"
    "|(ArtifactResolution|ManageNameID|NameIDMapping|AssertionIDRequest)Service"
    "|(Role|AttributeAuthority|AuthnAuthority|PDP|Affiliation)Descriptor"
)

AGAINST_OASIS = Differences(
    only_we_refuse={
        **ADDITIONS,
        "root": r"^/[^/ ]+ expected ds:Signature, saml:Assertion, ",
        "nothing-hidden": r"expected extension content, found (saml1?:Assertion|saml:EncryptedAssertion"
        r"|samlp1?:Response|ds:Signature|ds:Object),",
        "one-assertion": r'in samlp1?:Response, expected (ds:Signature or )?its end, found "saml1?:\w*Assertion"',
        "blank-entity-id": r"expected entityID to be more than white space",
        "no-object": r'in ds:Signature, expected (ds:KeyInfo or )?its end, found "ds:Object"',
        "evidence-by-reference": r'in saml1?:Evidence, expected .*, found "saml1?:\w*Assertion"',
    },
    only_xmllint_refuses={
        **XSI,
        "signature-anywhere": rf"/(saml1?:Assertion|samlp1?:\w+|md:\w+Descriptor)/ds:Signature {MISPLACED}"
        rf"|/(saml1?:Assertion|samlp1?:\w+)/[^/ ]+ {MISPLACED}.*\[after Signature\]",
        "plain-values": r"is not a valid value of the atomic type "
        r"'(xs:(ID|NCName|anyURI|QName|base64Binary)|ds:DigestValueType|md:entityIDType)'"
        r"|attribute '(M\w+Version|Decision)': ",
        "open-key-info": r"/ds:KeyInfo[/ ]",
        "open-algorithms": r"/(ds:\w+Method|ds:Transform|xenc:EncryptionMethod)[/ ]",
        "open-encryption": r"/xenc:(EncryptionProperties|(Cipher|Data|Key)Reference)[/ ]",
        "open-abstract": r"/saml1?:(BaseID|Condition|Statement|SubjectStatement)[/ ]",
        "open-extensions": r"/(samlp:Extensions|md:Extensions|samlp1?:StatusDetail)[/ ]"
        r"|/(saml1?:(AttributeValue|SubjectConfirmationData)|saml:AuthnContextDecl|md:\w+Service)/"
        r"|/saml:Advice/(?!saml:)|/saml1:Advice/(?!saml1:)",
        "extra-attributes": r"/saml1?:Attribute Element [^ ]+ attribute \S+ The attribute \S+ is not allowed",
        "missing-parts": rf"/(ds:Transforms|xenc:ReferenceList|saml1?:(Subject|AttributeStatement|AudienceRestriction\w*)"
        rf"|saml:AuthnContext|saml1:Attribute) {LACKS}"
        rf"|/saml:AuthnContext/saml:AuthenticatingAuthority {MISPLACED}"
        r"|/saml:Action .* 'Namespace' is required",
        "blank-content": r"Character content is not allowed, because the content type is empty",
        "metadata-parts": rf"/md:({UNCHECKED_METADATA})[/ ]",
        "metadata-attributes": r"/md:\w+(Descriptor|Service|Format|Profile) .* attribute \S+ is not allowed"
        r"|/md:\w+ .* '(protocolSupportEnumeration|index)' is required"
        r"|/md:\w+ .* attribute '(isDefault|\w+Signed)': ",
        "metadata-order": rf"/md:\w+Descriptor(/[^/ ]+ {MISPLACED}| {LACKS})",
    },
)
