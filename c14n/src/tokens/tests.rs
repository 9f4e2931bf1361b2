//! The shortcut for names, against `xmlparser`.

use alloc::{format, string::ToString};

use super::*;

#[test]
fn the_shortcut_reads_names_as_xmlparser_does() {
    let pieces = ["", "a", "Z9", "1", ":", "-", "_", "é", "×", " ", "\n", "=", "/", ">", "sixteenLettersLong"];
    for choice in 0..pieces.len().pow(4) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|place| pieces[choice / pieces.len().pow(place) % pieces.len()]);
        let text = format!("{a}{b}{c}{d}");
        let [mut short, mut long] = [(); 2].map(|()| Tokens::new(&text, 0));
        let local = short.qname().map(|name| name.written.len() - name.local.len());
        let short = (local.map_err(|error| error.to_string()), short.offset);
        let long = (long.any_qname().map_err(|error| error.to_string()), long.offset);
        assert_eq!(short, long, "{text:?}");
    }
}
