//! Canonical XML 1.0 and Exclusive XML Canonicalization 1.0, rule by rule.

use std::fmt;

use sealwax_c14n::{Canonicalizer, Document, ErrorCode, Limits, Method, Namespaces, Selection, canonicalize};

use crate::{assert_refused, canonical, canonical_part};

fn element(path: &str) -> Selection {
    Selection::element(path.parse().unwrap())
}

/// With single quotes, to keep the expected values readable.
fn subtree(xml: &str, path: &str, prefixes: &str) -> String {
    let method = Method::new().with_prefix_list(prefixes, Limits::message()).unwrap();
    canonical_part(xml, &element(path), &method).unwrap().replace('"', "'")
}

#[test]
fn markup_around_the_root_is_set_off_by_line_feeds() {
    let xml = "<?xml version='1.0'?> <?p  a  ?> <!--b--> <a><!--c--><?q ?></a> <!--d--> <?r?> ";
    assert_eq!(canonical(xml), "<?p a  ?>\n<!--b-->\n<a><!--c--><?q?></a>\n<!--d-->\n<?r?>");
    let without_comments = canonical_part(xml, &Selection::document(), &Method::new());
    assert_eq!(without_comments.unwrap(), "<?p a  ?>\n<a><?q?></a>\n<?r?>");
    assert_eq!(subtree(xml, "/a", ""), "<a><?q?></a>");
}

#[test]
fn text_and_attributes_have_their_own_escapes() {
    let value = "&amp;&lt;>&quot;&apos;&#9;&#10;&#13;";
    assert_eq!(
        canonical(format!("<a x='{value}\"'>{value}<![CDATA[<&amp;>]]><!--<&amp;--><?p <&amp;?></a>")),
        "<a x=\"&amp;&lt;>&quot;'&#x9;&#xA;&#xD;&quot;\">&amp;&lt;&gt;\"'\t\n&#xD;&lt;&amp;amp;&gt;<!--<&amp;--><?p <&amp;?></a>"
    );
    assert_eq!(canonical("<a xmlns='urn:a?b&#38;c'/>"), "<a xmlns=\"urn:a?b&amp;c\"></a>");
}

#[test]
fn literal_line_ends_are_normalized_and_referenced_ones_survive() {
    let xml = "<a x=\"@\t\">@<![CDATA[@]]><!--@--><?p x@?>\r&#10;&#13;\n</a>".replace('@', "\r\n\r\r\n\n");
    assert_eq!(canonical(xml), "<a x=\"     \">@@<!--@--><?p x@?>\n\n&#xD;\n</a>".replace('@', "\n\n\n\n"));
}

#[test]
fn escapes_are_found_at_every_offset() {
    for pad in (0..70).map(|length| "x".repeat(length)) {
        let expected = format!("<a x=\"{pad}&quot;{pad}\">{pad}&gt;{pad}</a>");
        assert_eq!(canonical(format!("<a x='{pad}\"{pad}'>{pad}>{pad}</a>")), expected);
    }
}

#[test]
fn declarations_sort_by_prefix_and_attributes_by_namespace_then_code_point() {
    let xml = "<e a:x='' b:y='' b:x='' \u{10000}='' \u{FF21}='' z = '' xmlns:b='urn:1' xmlns:a='urn:2' xmlns='urn:3'/>";
    assert_eq!(
        subtree(xml, "/*", ""),
        "<e xmlns='urn:3' xmlns:a='urn:2' xmlns:b='urn:1' z='' \u{FF21}='' \u{10000}='' b:x='' b:y='' a:x=''></e>"
    );
}

#[test]
fn a_declaration_stands_where_it_is_first_used() {
    for (xml, expected) in [
        (
            "<a xmlns:p='u:p' t='p:x'><p:b/><p:c/></a>",
            "<a t='p:x'><p:b xmlns:p='u:p'></p:b><p:c xmlns:p='u:p'></p:c></a>",
        ),
        (
            "<p:a xmlns:p='u:1'><b xmlns:p='u:2'><p:c xmlns:p='u:1'/></b></p:a>",
            "<p:a xmlns:p='u:1'><b><p:c></p:c></b></p:a>",
        ),
        (
            "<a xmlns='u:1'><b xmlns='u:2'><c xmlns='u:1'/></b></a>",
            "<a xmlns='u:1'><b xmlns='u:2'><c xmlns='u:1'></c></b></a>",
        ),
        ("<p:a xmlns:p='u:p' xmlns='u:d' x=''><b xmlns=''/></p:a>", "<p:a xmlns:p='u:p' x=''><b></b></p:a>"),
        (
            "<a xmlns='u:d'><p:b xmlns:p='u:p' xmlns=''><c/></p:b></a>",
            "<a xmlns='u:d'><p:b xmlns:p='u:p'><c xmlns=''></c></p:b></a>",
        ),
    ] {
        assert_eq!(subtree(xml, "/*", ""), expected);
    }
}

#[test]
fn a_subtree_inherits_namespaces_but_not_xml_attributes() {
    let xml = "<a xmlns='u:d' xmlns:p='u:p' xmlns:q='u:q' xml:lang='en'><b p:x=''/></a>";
    assert_eq!(subtree(xml, "/*/*", ""), "<b xmlns='u:d' xmlns:p='u:p' p:x=''></b>");
}

#[test]
fn listed_prefixes_are_declared_even_if_unused() {
    let xml = "<a xmlns='u:d' xmlns:p='u:p' xmlns:q='u:0'><p:b xmlns:q='u:1'><p:c xmlns='' xmlns:q='u:2'/></p:b></a>";
    for (list, expected) in [
        ("xml absent", "<p:b xmlns:p='u:p'><p:c></p:c></p:b>"),
        (" q\tq\n", "<p:b xmlns:p='u:p' xmlns:q='u:1'><p:c xmlns:q='u:2'></p:c></p:b>"),
        ("#default", "<p:b xmlns='u:d' xmlns:p='u:p'><p:c xmlns=''></p:c></p:b>"),
    ] {
        assert_eq!(subtree(xml, "/*/*", list), expected);
    }
    assert_eq!(subtree(xml, "/*/*/*", "#default"), "<p:c xmlns:p='u:p'></p:c>");
}

#[test]
fn a_fragment_reads_with_the_namespaces_of_its_place() {
    let namespaces = Namespaces::default().or_bind("p", "u:1").unwrap().or_bind("p", "u:2").unwrap();
    let document = Document::new(b"<p:a/>").unwrap().inheriting(namespaces);
    let output = document.reader().root().unwrap().canonicalize(&Method::new(), String::new());
    assert_eq!(output.unwrap(), "<p:a xmlns:p=\"u:1\"></p:a>");
    for (prefix, uri) in [("p", "relative"), ("a b", "u:1"), ("xml", "u:1")] {
        assert_refused(Namespaces::default().or_bind(prefix, uri), ErrorCode::MalformedXml);
    }
}

#[test]
fn exactly_one_element_is_omitted() {
    let omit = |selected, omitted: &str| {
        let selection = element(selected).omitting(omitted.parse().unwrap());
        canonical_part("<a>1<s><s/></s>2<s/>3</a>", &selection, &Method::new())
    };
    assert_eq!(omit("/a", "/a/s[1]").unwrap(), "<a>12<s></s>3</a>");
    for (selected, omitted) in [("/a", "/a/s"), ("/a", "/a/t"), ("/a", "/a"), ("/a/s[1]", "/a")] {
        assert_refused(omit(selected, omitted), ErrorCode::Reference);
    }
}

#[test]
fn a_fault_outside_the_selection_is_still_an_error() {
    for xml in ["<a><b/><c xmlns='relative'/></a>", "<a><b/>", "<a><b/></a><a/>"] {
        assert_refused(canonical_part(xml, &element("/a/b"), &Method::new()), ErrorCode::MalformedXml);
    }
}

#[derive(Debug)]
struct FailsOnce(bool);

impl fmt::Write for FailsOnce {
    fn write_str(&mut self, _: &str) -> fmt::Result {
        if std::mem::replace(&mut self.0, true) { Ok(()) } else { Err(fmt::Error) }
    }
}

#[test]
fn a_swallowed_error_still_prevents_finishing() {
    let document = Document::new(b"<a/>").unwrap();
    assert_refused(canonicalize(&document, &element("/a"), &Method::new(), FailsOnce(false)), ErrorCode::External);
    let mut canonicalizer = Canonicalizer::new(Method::new(), FailsOnce(false), 100);
    document.reader().root().unwrap().for_each_event(|event| canonicalizer.write(&event).or(Ok(()))).unwrap();
    assert_refused(canonicalizer.finish(), ErrorCode::External);
}

#[test]
fn empty_or_partial_output_cannot_be_finished() {
    let document = Document::new(b"<a><b/></a>").unwrap();
    for count in 0..4 {
        let (mut reader, mut canonicalizer) =
            (document.reader(), Canonicalizer::new(Method::new(), String::new(), 100));
        for _ in 0..count {
            canonicalizer.write(&reader.next_event().unwrap().unwrap()).unwrap();
        }
        assert_refused(canonicalizer.finish(), ErrorCode::MalformedXml);
    }
}

#[test]
fn a_repeated_start_tag_means_what_its_own_place_gives_it() {
    for (content, expected) in [
        ("<p:a p:x='1'/><p:a p:x='1'/>", r#"<p:a xmlns:p="u:0" p:x="1"></p:a><p:a xmlns:p="u:0" p:x="1"></p:a>"#),
        ("<a xmlns='u:1'/><a xmlns='u:1'/><a/>", r#"<a xmlns="u:1"></a><a xmlns="u:1"></a><a></a>"#),
        ("<a>1</a><a>2<a>3</a></a><a/>", "<a>1</a><a>2<a>3</a></a><a></a>"),
        (
            "<b xmlns:p='u:1'><p:a/></b><b><p:a/></b><p:a/>",
            r#"<b><p:a xmlns:p="u:1"></p:a></b><b><p:a xmlns:p="u:0"></p:a></b><p:a xmlns:p="u:0"></p:a>"#,
        ),
        (
            "<b xmlns:p='u:1'></b><b xmlns:p='u:1'><p:a/></b><b></b><b><p:a/></b>",
            r#"<b></b><b><p:a xmlns:p="u:1"></p:a></b><b></b><b><p:a xmlns:p="u:0"></p:a></b>"#,
        ),
    ] {
        assert_eq!(canonical(format!("<r xmlns:p='u:0'>{content}</r>")), format!("<r>{expected}</r>"));
    }
    for content in
        ["<b xmlns:q='u:1'><q:a/></b><q:a/>", "<b xmlns:q='u:1'/><q:a/>", "<b xmlns:q='u:1'><q:a/></b><b><q:a/></b>"]
    {
        crate::assert_refused(crate::read(format!("<r>{content}</r>")), sealwax_c14n::ErrorCode::MalformedXml);
    }
}
