//! Input in chunks gives what the whole document gives, wherever it is cut.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use proptest::{collection, sample::select};
use sealwax_c14n::{C14nStream, Chunked, Document, Error, ErrorCode, Limits, Method, Selection, canonicalize};

use crate::assert_refused;
use crate::properties::{choices, nodes, spell};

/// Nothing is read until this much has come.
const HEAD: usize = 1100;

type Verdict = Result<String, (ErrorCode, String)>;

fn verdict(result: Result<String, Error>) -> Verdict {
    result.map_err(|error| (error.code(), error.to_string()))
}

fn whole(xml: &[u8]) -> Verdict {
    let (mut output, method) = (String::new(), Method::new().with_comments(true));
    let written = Document::new(xml).and_then(|it| canonicalize(&it, &Selection::document(), &method, &mut output));
    verdict(written.map(|()| output))
}

fn in_chunks<'x>(chunks: impl IntoIterator<Item = &'x [u8]>, limits: Limits) -> Result<String, Error> {
    let mut stream = C14nStream::new(&Selection::document(), &Method::new().with_comments(true), String::new(), limits);
    chunks.into_iter().try_for_each(|chunk| stream.push(chunk))?;
    stream.finish()
}

/// The verdict, which must be one for a cut at each `step`th byte after the head, and for chunks of several sizes.
#[track_caller]
fn however_cut(xml: &[u8], limits: Limits, step: usize) -> Verdict {
    let uncut = verdict(in_chunks([xml], limits));
    for cut in (HEAD..xml.len()).step_by(step) {
        assert_eq!(verdict(in_chunks([&xml[..cut], &[], &xml[cut..]], limits)), uncut, "cut at {cut}");
    }
    for size in [1, 3, 64] {
        assert_eq!(verdict(in_chunks(xml.chunks(size), limits)), uncut, "chunks of {size}");
    }
    uncut
}

/// Puts elements before the root's content, so that it comes after the head.
fn padded(xml: &str) -> String {
    let root = xml.find("<r").unwrap();
    let content = root + xml[root..].find('>').unwrap() + 1;
    [&xml[..content], &"<x>0123456789abcdef</x>\r\n".repeat(HEAD / 25 + 1), &xml[content..]].concat()
}

fn encoded(xml: &str, encoding: usize) -> Vec<u8> {
    match encoding {
        0 => xml.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => xml.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => xml.into(),
    }
}

fn damage() -> impl Strategy<Value = Vec<(prop::sample::Index, &'static [u8])>> {
    let pieces: &[&[u8]] = &[
        b"",
        b"<",
        b">",
        b"&",
        b"'",
        b"/",
        b"\0",
        b"\xFF",
        b"\xF0\x9F",
        b"\xD8\xD8",
        b"\r",
        b"]]>",
        b"<!--",
        b"--",
        b"<?",
        b"<![CDATA[",
        b"</r>",
        b"<html",
        b"\xEF\xBB\xBF",
        b"\xEF\xBF\xBE",
        b"<!DOCTYPE",
        b"&#x0;",
    ];
    collection::vec((any::<prop::sample::Index>(), select(pieces)), 0..3)
}

fn damaged(mut xml: Vec<u8>, damage: Vec<(prop::sample::Index, &[u8])>) -> Vec<u8> {
    for (place, piece) in damage {
        let place = HEAD + place.index(xml.len() - HEAD);
        match piece {
            [] => xml.truncate(place + 1),
            _ => drop(xml.splice(place..=place, piece.iter().copied())),
        }
    }
    xml
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn output_and_errors_are_those_of_the_whole_document(
        node in nodes(), choices in choices(), encoding in 0..8usize, damage in damage()
    ) {
        let xml = damaged(encoded(&(padded(&spell(&node, choices)) + "\r\n<!--end-->\r\n"), encoding), damage);
        prop_assert_eq!(however_cut(&xml, Limits::message(), xml.len() / 150), whole(&xml));
    }

    #[test]
    fn a_small_token_limit_gives_one_verdict_and_changes_no_output(
        node in nodes(), choices in choices(), most in 40..160usize, damage in damage()
    ) {
        let xml = damaged(padded(&spell(&node, choices)).into(), damage);
        let found = however_cut(&xml, Limits::message().with_token_bytes(most), 11);
        prop_assert!(matches!(found, Err((ErrorCode::Limit, _))) || found == whole(&xml), "{:?}", found);
    }
}

#[test]
fn each_kind_of_token_and_fault_can_be_cut_at_every_byte() {
    let after = "<y>then more than an error quotes</y></r>";
    for content in [
        "<a b='&#x20AC;\r\n' xmlns:p='u:1'><p:c/>é😀\r\n&amp;]]&gt;</a >",
        "<!--<a>--><![CDATA[<]]]]><?p <a>?>",
        "<a b='1' b='2'/>",
        "<a>\r\n\r\n</b>",
        "a]]>b",
        "&amp",
        "<!--a--b<-->",
        "<![CDATA[<a>",
        "<p:a/>\u{1}",
        "</r><r>",
    ] {
        let xml = padded(&format!("<r>{content}{after}"));
        assert_eq!(however_cut(xml.as_bytes(), Limits::message(), 1), whole(xml.as_bytes()), "{content}");
    }
}

#[test]
fn the_start_of_a_document_is_judged_as_a_whole_one_is() {
    let long = padded("<r>é</r>");
    for start in [
        "",
        " \r\n",
        "\u{FEFF}<?xml version='1.0'?>\r\n",
        "<?xml version='1.1'?>",
        "\u{FEFF}<?xml version='1.1'?>",
        "<?xml version='1.0' encoding='ISO-8859-1'?>",
        "<?xml version='1.0' encoding='ASCII'?>",
        "<?xml version='1.0' encoding='KOI8-R'?>",
        "<!DOCTYPE html><html>",
        "<html><br>",
        &format!("{}<?xml version='1.0' encoding='latin1'?>", "\r\n".repeat(HEAD)),
        &"\r".repeat(HEAD),
    ] {
        for xml in [start.to_owned(), format!("{start}<r/>"), format!("{start}{long}")] {
            assert_eq!(however_cut(xml.as_bytes(), Limits::message(), 29), whole(xml.as_bytes()), "{xml}");
        }
    }
}

#[test]
fn text_of_any_length_is_divided_only_where_that_changes_nothing() {
    for unit in ["é😀", "&#x10FFFF;", "\r\n", "]", "]]&gt;\r", "]]>", "&amp", "&amp;&"] {
        for lead in 0..12 {
            let xml = padded(&format!("<r>{}{}</r>", "a".repeat(50 + lead), unit.repeat(40)));
            let found = however_cut(xml.as_bytes(), Limits::message().with_token_bytes(60), 97);
            assert_eq!(found, whole(xml.as_bytes()), "{unit} after {lead}");
        }
    }
}

#[test]
fn cdata_of_any_length_is_divided_too() {
    for unit in ["é😀", "<&", "\r\n", "]", "]]\r", "]>", "]]><![CDATA["] {
        for (lead, end) in (0..8).zip(["]]></r>", "]]><a/>b</r>", "", "]]", "]]>"].iter().cycle()) {
            let xml = padded(&format!("<r>\n<![CDATA[{}{}{end}", "a".repeat(45 + lead), unit.repeat(40)));
            let found = however_cut(xml.as_bytes(), Limits::message().with_token_bytes(60), 23);
            assert_eq!(found, whole(xml.as_bytes()), "{unit} after {lead}");
        }
    }
}

#[test]
fn a_token_and_the_tags_around_it_are_bounded() {
    let limits = Limits::message().with_token_bytes(100);
    let filler = |length: usize| "a".repeat(length);
    for token in [
        |filler| format!("<a b='{filler}'/>"),
        |filler| format!("<a b='{filler}'><a></a></a>"),
        |filler| format!("<!--{filler}-->"),
        |filler| format!("<?p {filler}?>"),
        |filler: String| format!("&#{}65;", filler.replace('a', "0")),
    ] {
        let [fits, too_long] = [75, 100].map(|length| padded(&format!("<r>{}</r>", token(filler(length)))));
        assert_eq!(however_cut(fits.as_bytes(), limits, 7), Ok(whole(fits.as_bytes()).unwrap()));
        assert_eq!(however_cut(too_long.as_bytes(), limits, 7).unwrap_err().0, ErrorCode::Limit);
    }
    let nested = format!("{}{}", "<a b='0123456789'>".repeat(6), "</a>".repeat(6));
    let error = assert_refused(in_chunks([nested.as_bytes()], limits), ErrorCode::Limit);
    assert_eq!(error.position().unwrap().column(), 91);
}

#[test]
fn memory_does_not_grow_with_the_input() {
    struct Discard;
    impl std::fmt::Write for Discard {
        fn write_str(&mut self, _: &str) -> std::fmt::Result {
            Ok(())
        }
    }
    let limits = Limits::metadata().with_token_bytes(64 << 10);
    for (start, unit, end, code) in [
        ("<r>", format!("<a b='c'>{}</a>", "d".repeat(200)), "</r>", None),
        ("<r>", "text".into(), "</r>", None),
        ("<r><![CDATA[", "<&".into(), "]]></r>", None),
        ("<r/>", " \r\n".into(), "", None),
        ("<r><!--", "<a>".into(), "--></r>", Some(ErrorCode::Limit)),
        ("<r a='", "a".into(), "'/>", Some(ErrorCode::Limit)),
        ("<r></a>", "<a/>".into(), "", Some(ErrorCode::MalformedXml)),
        ("", "no XML".into(), "", Some(ErrorCode::MalformedXml)),
    ] {
        let xml = [start, &unit.repeat((2 << 20) / unit.len()), end].concat();
        let peak = allocation_counter::measure(|| {
            let mut stream = C14nStream::new(&Selection::document(), &Method::new(), Discard, limits);
            stream.push(xml.as_bytes()).unwrap();
            assert_eq!(stream.finish().err().map(|error| error.code()), code, "{start}");
        });
        assert!(peak.bytes_max < 1 << 20, "{start}{unit}: {} bytes", peak.bytes_max);
    }
}

#[test]
fn too_much_input_is_refused_at_once_and_for_good() {
    let limits = Limits::message().with_input_bytes(7);
    assert_eq!(in_chunks([&b"<a>"[..], b"</a>"], limits).unwrap(), "<a></a>");
    let mut stream = C14nStream::new(&Selection::document(), &Method::new(), String::new(), limits);
    assert_refused(stream.push(b"<a></a>\n"), ErrorCode::Limit);
    assert_refused(stream.push(b""), ErrorCode::Limit);
    assert_refused(stream.finish(), ErrorCode::Limit);
}

#[test]
fn output_is_bounded_by_the_whole_input_and_by_the_input_so_far() {
    let xml = |repeats: usize, spaces: usize| {
        format!("<r xmlns:p='u:{}'>{}</r>{}", "u".repeat(2000), "<p:a/>".repeat(repeats), " ".repeat(spaces))
    };
    let limits = Limits::metadata().with_output_factor(1);
    assert!(in_chunks([xml(600, 200_000).as_bytes()], limits).unwrap().len() > 1 << 20);
    assert_refused(in_chunks([xml(600, 100_000).as_bytes()], limits), ErrorCode::Limit);
    assert_refused(in_chunks([xml(2700, 5 << 20).as_bytes()], limits), ErrorCode::Limit);
}

#[cfg(feature = "std")]
#[test]
fn a_reader_is_read_to_its_end_and_its_failure_is_kept() {
    use std::io::{self, Read};
    struct Failing(Option<io::ErrorKind>);
    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            self.0.take().map_or(Ok(0), |kind| Err(kind.into()))
        }
    }
    let read = |kind| {
        let stream = C14nStream::new(&Selection::document(), &Method::new(), String::new(), Limits::message());
        stream.read_from(b"<a".chain(Failing(Some(kind))).chain(&b"/>"[..]))
    };
    assert_eq!(read(io::ErrorKind::Interrupted).unwrap(), "<a></a>");
    let error = assert_refused(read(io::ErrorKind::TimedOut), ErrorCode::External);
    assert!(std::error::Error::source(&error).unwrap().is::<io::Error>());
}
