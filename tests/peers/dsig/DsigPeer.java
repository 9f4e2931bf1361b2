import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.cert.CertificateFactory;
import java.security.spec.MGF1ParameterSpec;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.PSSParameterSpec;
import java.util.Base64;
import java.util.List;
import javax.xml.crypto.dsig.CanonicalizationMethod;
import javax.xml.crypto.dsig.DigestMethod;
import javax.xml.crypto.dsig.Transform;
import javax.xml.crypto.dsig.XMLSignature;
import javax.xml.crypto.dsig.XMLSignatureFactory;
import javax.xml.crypto.dsig.dom.DOMSignContext;
import javax.xml.crypto.dsig.dom.DOMValidateContext;
import javax.xml.crypto.dsig.spec.C14NMethodParameterSpec;
import javax.xml.crypto.dsig.spec.ExcC14NParameterSpec;
import javax.xml.crypto.dsig.spec.RSAPSSParameterSpec;
import javax.xml.crypto.dsig.spec.TransformParameterSpec;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamResult;
import org.w3c.dom.Document;
import org.w3c.dom.Element;
import org.w3c.dom.NodeList;

/** Signs and verifies with javax.xml.crypto, in the line format of tests/peers/driver/peer.rs. */
public final class DsigPeer {
    private static final XMLSignatureFactory FACTORY = XMLSignatureFactory.getInstance("DOM");

    private DsigPeer() {}

    public static void main(String[] arguments) throws Exception {
        var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line = input.readLine(); line != null; line = input.readLine()) {
            String[] fields = line.split("\t", -1);
            Document document = parse(Base64.getDecoder().decode(fields[1]));
            if (fields[0].equals("verify")) {
                System.out.println(verifies(document, fields[2]) ? "ok" : "refused\tthe JDK finds it invalid");
            } else {
                byte[] signed = sign(document, fields[2], fields[3], fields[4]);
                System.out.println("ok\t" + Base64.getEncoder().encodeToString(signed));
            }
        }
    }

    private static Document parse(byte[] xml) throws Exception {
        Document document =
                DocumentBuilderFactory.newDefaultNSInstance().newDocumentBuilder().parse(new ByteArrayInputStream(xml));
        NodeList elements = document.getElementsByTagName("*");
        for (int index = 0; index < elements.getLength(); index++) {
            if (elements.item(index) instanceof Element element && element.hasAttribute("ID")) {
                element.setIdAttribute("ID", true);
            }
        }
        return document;
    }

    private static boolean verifies(Document document, String key) throws Exception {
        var signature = document.getElementsByTagNameNS(XMLSignature.XMLNS, "Signature").item(0);
        var context = new DOMValidateContext(publicKey(key), signature);
        return FACTORY.unmarshalXMLSignature(context).validate(context);
    }

    /** Signs the root. With a hash such as "SHA-384", the method carries RSAPSSParams. */
    private static byte[] sign(Document document, String key, String method, String pssHash) throws Exception {
        RSAPSSParameterSpec parameters = null;
        if (!pssHash.isEmpty()) {
            int salt = Integer.parseInt(pssHash.substring("SHA-".length())) / 8;
            parameters = new RSAPSSParameterSpec(
                    new PSSParameterSpec(pssHash, "MGF1", new MGF1ParameterSpec(pssHash), salt, 1));
        }
        var transforms = List.of(
                FACTORY.newTransform(Transform.ENVELOPED, (TransformParameterSpec) null),
                FACTORY.newTransform(CanonicalizationMethod.EXCLUSIVE, new ExcC14NParameterSpec(List.of("xs"))));
        Element root = document.getDocumentElement();
        var digest = FACTORY.newDigestMethod(DigestMethod.SHA256, null);
        var signedInfo = FACTORY.newSignedInfo(
                FACTORY.newCanonicalizationMethod(CanonicalizationMethod.EXCLUSIVE, (C14NMethodParameterSpec) null),
                FACTORY.newSignatureMethod(method, parameters),
                List.of(FACTORY.newReference("#" + root.getAttribute("ID"), digest, transforms, null, null)));
        FACTORY.newXMLSignature(signedInfo, null).sign(new DOMSignContext(privateKey(key), root));
        var output = new ByteArrayOutputStream();
        TransformerFactory.newInstance().newTransformer().transform(new DOMSource(document), new StreamResult(output));
        return output.toByteArray();
    }

    private static PublicKey publicKey(String key) throws Exception {
        try (InputStream certificate = Files.newInputStream(Path.of(key + ".crt"))) {
            return CertificateFactory.getInstance("X.509").generateCertificate(certificate).getPublicKey();
        }
    }

    private static PrivateKey privateKey(String key) throws Exception {
        byte[] der = Base64.getMimeDecoder().decode(Files.readString(Path.of(key + ".key")).replaceAll("-----.*", ""));
        return KeyFactory.getInstance(publicKey(key).getAlgorithm()).generatePrivate(new PKCS8EncodedKeySpec(der));
    }
}
