import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.InputStreamReader;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.Callable;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import javax.xml.crypto.dsig.CanonicalizationMethod;
import javax.xml.crypto.dsig.DigestMethod;
import javax.xml.crypto.dsig.Reference;
import javax.xml.crypto.dsig.SignatureMethod;
import javax.xml.crypto.dsig.SignedInfo;
import javax.xml.crypto.dsig.Transform;
import javax.xml.crypto.dsig.XMLSignatureFactory;
import javax.xml.crypto.dsig.dom.DOMSignContext;
import javax.xml.crypto.dsig.dom.DOMValidateContext;
import javax.xml.crypto.dsig.keyinfo.KeyInfo;
import javax.xml.crypto.dsig.keyinfo.KeyInfoFactory;
import javax.xml.crypto.dsig.spec.C14NMethodParameterSpec;
import javax.xml.crypto.dsig.spec.ExcC14NParameterSpec;
import javax.xml.crypto.dsig.spec.TransformParameterSpec;
import javax.xml.parsers.DocumentBuilder;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.transform.Transformer;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamResult;
import org.w3c.dom.Element;
import org.w3c.dom.Node;

/** The JDK's javax.xml.crypto as a benchmark worker; src/protocol.rs has the protocol. */
final class Jdk {
    private record Entity(String id, List<byte[]> certificates, List<List<String>> endpoints) {}

    private static final int NONCE_BYTES = 12;

    private final XMLSignatureFactory signatures = XMLSignatureFactory.getInstance("DOM");
    private final Transformer writer = TransformerFactory.newDefaultInstance().newTransformer();
    private final Cipher oaep = Cipher.getInstance("RSA/ECB/OAEPWithSHA-1AndMGF1Padding");
    private final Cipher gcm = Cipher.getInstance("AES/GCM/NoPadding");
    private final DocumentBuilder parser;
    private final KeyInfo keyInfo;
    private final PublicKey key;
    private final PrivateKey privateKey;

    private Jdk(byte[] certificateFile, String privateKeyFile) throws Exception {
        DocumentBuilderFactory factory = DocumentBuilderFactory.newDefaultNSInstance();
        // Canonicalization visits every node, so deferring them only costs time.
        factory.setFeature("http://apache.org/xml/features/dom/defer-node-expansion", false);
        parser = factory.newDocumentBuilder();
        Certificate certificate =
                CertificateFactory.getInstance("X.509").generateCertificate(new ByteArrayInputStream(certificateFile));
        key = certificate.getPublicKey();
        KeyInfoFactory keyInfos = signatures.getKeyInfoFactory();
        keyInfo = keyInfos.newKeyInfo(List.of(keyInfos.newX509Data(List.of(certificate))));
        privateKey = privateKeyFile == null ? null : KeyFactory.getInstance(key.getAlgorithm())
                .generatePrivate(new PKCS8EncodedKeySpec(decode(privateKeyFile.replaceAll("-----.*-----", ""))));
    }

    public static void main(String[] arguments) throws Exception {
        String privateKey = arguments.length > 3 ? Files.readString(Path.of(arguments[3])) : null;
        Jdk worker = new Jdk(Files.readAllBytes(Path.of(arguments[2])), privateKey);
        Callable<Object> work = worker.task(arguments[0], Files.readAllBytes(Path.of(arguments[1])));
        BufferedReader counts = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.US_ASCII));
        for (String line = counts.readLine(); line != null; line = counts.readLine()) {
            long started = System.nanoTime();
            for (int left = Integer.parseInt(line); left > 0; left--) {
                work.call();
            }
            System.out.println(System.nanoTime() - started);
        }
    }

    private Callable<Object> task(String name, byte[] document) throws Exception {
        return switch (name) {
            case "verify" -> () -> verify(document);
            case "form" -> () -> verify(fromForm(document));
            case "twice" -> () -> check(verify(document));
            case "decrypt" -> () -> verify(decrypt(document));
            case "entities" -> () -> entities(verify(document));
            case "sign" -> {
                verify(sign(document));
                yield () -> sign(document);
            }
            default -> throw new IllegalArgumentException("there is no task " + name);
        };
    }

    private Element parse(byte[] document) throws Exception {
        return parser.parse(new ByteArrayInputStream(document)).getDocumentElement();
    }

    private Element verify(byte[] document) throws Exception {
        Element root = parse(document);
        check(root.getLocalName().equals("Response") ? child(root, "Assertion") : root);
        return root;
    }

    private Element check(Element signed) throws Exception {
        DOMValidateContext context = new DOMValidateContext(key, child(signed, "Signature"));
        context.setIdAttributeNS(signed, null, "ID");
        if (!signatures.unmarshalXMLSignature(context).validate(context)) {
            throw new IllegalStateException("the signature did not verify");
        }
        return signed;
    }

    private static byte[] fromForm(byte[] body) {
        for (String field : new String(body, StandardCharsets.ISO_8859_1).split("&")) {
            if (field.startsWith("SAMLResponse=")) {
                String value = field.substring("SAMLResponse=".length());
                return Base64.getDecoder().decode(URLDecoder.decode(value, StandardCharsets.ISO_8859_1));
            }
        }
        throw new IllegalStateException("the form has no SAMLResponse");
    }

    /** The JDK has no XML Encryption. This is the least that a library on top of it must do. */
    private byte[] decrypt(byte[] document) throws Exception {
        Element data = child(child(parse(document), "EncryptedAssertion"), "EncryptedData");
        oaep.init(Cipher.DECRYPT_MODE, privateKey);
        byte[] secret = oaep.doFinal(cipherValue(child(child(data, "KeyInfo"), "EncryptedKey")));
        byte[] sealed = cipherValue(data);
        GCMParameterSpec nonce = new GCMParameterSpec(128, sealed, 0, NONCE_BYTES);
        gcm.init(Cipher.DECRYPT_MODE, new SecretKeySpec(secret, "AES"), nonce);
        return gcm.doFinal(sealed, NONCE_BYTES, sealed.length - NONCE_BYTES);
    }

    private static byte[] cipherValue(Element encrypted) {
        return decode(child(child(encrypted, "CipherData"), "CipherValue").getTextContent());
    }

    private byte[] sign(byte[] document) throws Exception {
        Element root = parse(document);
        Element assertion = child(root, "Assertion");
        List<Transform> transforms = List.of(
                signatures.newTransform(Transform.ENVELOPED, (TransformParameterSpec) null),
                signatures.newTransform(CanonicalizationMethod.EXCLUSIVE, new ExcC14NParameterSpec(List.of("xs"))));
        DigestMethod digest = signatures.newDigestMethod(DigestMethod.SHA256, null);
        String uri = "#" + assertion.getAttribute("ID");
        Reference reference = signatures.newReference(uri, digest, transforms, null, null);
        String method = key.getAlgorithm().equals("RSA") ? SignatureMethod.RSA_SHA256 : SignatureMethod.ECDSA_SHA256;
        SignedInfo signedInfo = signatures.newSignedInfo(
                signatures.newCanonicalizationMethod(CanonicalizationMethod.EXCLUSIVE, (C14NMethodParameterSpec) null),
                signatures.newSignatureMethod(method, null),
                List.of(reference));
        DOMSignContext context = new DOMSignContext(privateKey, assertion, child(assertion, "Subject"));
        context.setIdAttributeNS(assertion, null, "ID");
        signatures.newXMLSignature(signedInfo, keyInfo).sign(context);
        ByteArrayOutputStream signed = new ByteArrayOutputStream(2 * document.length);
        writer.transform(new DOMSource(root), new StreamResult(signed));
        return signed.toByteArray();
    }

    private static List<Entity> entities(Element root) {
        List<Entity> entities = new ArrayList<>();
        for (Node node = root.getFirstChild(); node != null; node = node.getNextSibling()) {
            if (node instanceof Element element && element.getLocalName().equals("EntityDescriptor")) {
                Entity entity = new Entity(element.getAttribute("entityID"), new ArrayList<>(), new ArrayList<>());
                collect(child(element, "IDPSSODescriptor"), entity);
                entities.add(entity);
            }
        }
        if (entities.get(0).certificates().isEmpty() || entities.get(0).endpoints().isEmpty()) {
            throw new IllegalStateException("an entity is empty");
        }
        return entities;
    }

    private static void collect(Element role, Entity entity) {
        for (Node node = role.getFirstChild(); node != null; node = node.getNextSibling()) {
            if (node instanceof Element element && element.getLocalName().equals("KeyDescriptor")) {
                Element certificate = child(child(child(element, "KeyInfo"), "X509Data"), "X509Certificate");
                entity.certificates().add(decode(certificate.getTextContent()));
            } else if (node instanceof Element element && element.getLocalName().equals("SingleSignOnService")) {
                entity.endpoints().add(List.of(element.getAttribute("Binding"), element.getAttribute("Location")));
            }
        }
    }

    /** Faster than the MIME decoder. */
    private static byte[] decode(String base64) {
        return Base64.getDecoder().decode(base64.replace("\n", ""));
    }

    private static Element child(Element parent, String name) {
        for (Node node = parent.getFirstChild(); node != null; node = node.getNextSibling()) {
            if (node instanceof Element element && name.equals(element.getLocalName())) {
                return element;
            }
        }
        throw new IllegalStateException(parent.getTagName() + " has no " + name);
    }
}
