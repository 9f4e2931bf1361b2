//! `Limits` always allows 1 MiB of canonical output, which is more than this heap.

use sealwax_saml::{Document, Error, ErrorCode, c14n::Event};

const MOST_BYTES: usize = 24 * 1024;

/// Refuses a document whose canonical form might not fit. That form escapes characters, gives each empty element an
/// end tag, and may declare a namespace again wherever it is used.
pub fn check(document: &Document<'_>) -> Result<(), Error> {
    let mut bytes = escaped_length(document.as_str());
    let mut reader = document.reader();
    while let Some(event) = reader.next_event()? {
        if let Event::Start(element) = event {
            let attributes = element.attributes().map(|it| (it.written_name(), it.name().0));
            let names =
                attributes.filter(|(_, uri)| !uri.is_empty()).chain([(element.written_name(), element.name().0)]);
            bytes += element.written_name().len() + "</>".len();
            bytes += names.map(|(name, uri)| " xmlns:=''".len() + name.len() + escaped_length(uri)).sum::<usize>();
        }
    }
    if bytes > MOST_BYTES {
        return Err(Error::new(ErrorCode::Limit, "the response's canonical form might not fit in memory"));
    }
    Ok(())
}

/// At most: it counts markup too.
fn escaped_length(text: &str) -> usize {
    text.bytes().map(|byte| if b"\"&<>\t\n\r".contains(&byte) { "&quot;".len() } else { 1 }).sum()
}
