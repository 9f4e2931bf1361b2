//! What the manual says of the repository itself.

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn read(path: &str) -> String {
    fs::read_to_string(root().join(path)).expect(path)
}

/// The cells of the first table after a heading, without its head.
fn table(page: &str, heading: &str) -> Vec<Vec<String>> {
    let page = read(page);
    let lines = page.lines().skip_while(|line| *line != heading).skip_while(|line| !line.starts_with('|'));
    let rows = lines.take_while(|line| line.starts_with('|')).skip(2);
    rows.map(|row| row.split('|').skip(1).map(|cell| cell.trim().into()).collect()).collect()
}

#[test]
fn every_threat_in_the_manual_has_tests_that_exist() {
    let (general, tokens) = (table("docs/security.md", "## Threats"), table("docs/tokens.md", "## Threats and tests"));
    assert!(general.len() >= 36);
    let threats: Vec<_> = general.iter().map(|row| &row[1]).chain(tokens.iter().map(|row| &row[0])).collect();
    let list = read("tests/threats.txt");
    let entries: Vec<Vec<_>> = list.split("\n\n").skip(1).map(|entry| entry.lines().map(str::trim).collect()).collect();
    assert_eq!(entries.iter().map(|entry| entry[0]).collect::<Vec<_>>(), threats);
    for entry in entries {
        assert!(entry.len() > 1, "{entry:?}");
        for citation in &entry[1..] {
            let [area, module, test] = citation.split("::").collect::<Vec<_>>()[..] else { panic!("{citation}") };
            let folder = if area == "c14n" { "c14n/tests" } else { "tests" };
            let source = read(&format!("{folder}/{area}/{module}.rs"));
            // The second form is a row of a macro that makes tests.
            assert!(
                source.contains(&format!("fn {test}(")) || source.contains(&format!("    {test}: [")),
                "{citation}"
            );
        }
    }
}

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(folder) => folder.flat_map(|entry| sources(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

#[test]
fn each_module_imports_only_from_those_that_the_manual_lists_below_it() {
    for (heading, folder) in [("### sealwax-saml", "saml-profile/src"), ("### sealwax-axum", "axum/src")] {
        let rows = table("docs/architecture.md", heading);
        let floor = |name: &str| {
            rows.iter().position(|row| [".rs`", "/`"].iter().any(|end| row[0].contains(&format!("`{name}{end}"))))
        };
        for file in sources(root().join(folder)).into_iter().filter(|file| !file.ends_with("lib.rs")) {
            let own = file.strip_prefix(root().join(folder)).unwrap().iter().next().unwrap().to_str().unwrap();
            let (own, source) = (own.trim_end_matches(".rs"), fs::read_to_string(&file).unwrap());
            assert!(floor(own).is_some(), "the manual lacks {own}");
            let code = source.lines().filter(|line| !line.trim_start().starts_with("//"));
            for path in code.flat_map(|line| line.split("crate::").skip(1)) {
                let name = path.split(|c: char| c != '_' && !c.is_alphanumeric()).next().unwrap();
                assert!(name == own || floor(name) > floor(own), "{file:?} imports crate::{path}");
            }
        }
    }
}
