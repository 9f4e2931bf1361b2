<samlp:ArtifactResponse xmlns:samlp="urn:oasis:names:tc:SAML:2.0:protocol" xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion" ID="_resolved" Version="2.0" IssueInstant="2030-01-01T00:00:00Z" InResponseTo="_0707070707070707070707070707070707070707">
<saml:Issuer>https://idp.example.org/metadata</saml:Issuer>
<samlp:Status><samlp:StatusCode Value="urn:oasis:names:tc:SAML:2.0:status:Success"/></samlp:Status>
<!--response-->
</samlp:ArtifactResponse>
