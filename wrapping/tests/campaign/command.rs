use std::path::{Path, PathBuf};
use std::{fs, process::Command};

use sealwax_saml::*;
use serde_json::Value;

use crate::{CAMPAIGN, NOW};

fn new_folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("wrapping").join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder).unwrap();
    }
    folder
}

/// The exit code and standard error.
fn run(folder: &Path, arguments: &[&str]) -> (Option<i32>, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_sealwax-wrapping")).arg(folder).args(arguments).output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn the_folder_has_all_that_a_verifier_needs() {
    let folder = new_folder("complete");
    assert_eq!(
        run(&folder, &["--count", "20", "--seed", "7", "--kind", "response", "--now", NOW]),
        (Some(0), String::new())
    );
    let read = |name: &Value| fs::read_to_string(folder.join(name.as_str().unwrap())).unwrap();
    let manifest: Value = serde_json::from_str(&read(&"manifest.json".into())).unwrap();
    let settings = &manifest["settings"];
    let setting = |name: &str| settings[name].as_str().unwrap();

    let idp =
        IdentityProvider::new(setting("idp_entity_id"), [PublicKey::load(read(&settings["idp_certificate"])).unwrap()]);
    let sp = ServiceProvider::new(setting("sp_entity_id"), setting("acs_url"))
        .with_identity_provider(idp)
        .with_decryption_key(PrivateKey::load(read(&settings["sp_key"])).unwrap());
    let (now, never) = (setting("now").parse().unwrap(), "2100-01-01T00:00:00Z".parse().unwrap());
    let pending = PendingRequest::login(setting("request_id"), setting("idp_entity_id"), never);
    for original in manifest["originals"].as_object().unwrap().values() {
        let xml = read(&original["file"]);
        let message = Message::from_document(Document::new(xml.as_bytes()).unwrap());
        let login =
            sp.validate_response(&message, &pending, now).unwrap().check_replay(&MemoryReplayStore::new(2)).unwrap();
        assert_eq!(original["claims"]["name_id"], login.name_id().unwrap().value());
        assert_eq!(original["claims"]["attributes"]["role"], Value::from_iter(login.attribute_values("role")));
    }

    let written = manifest["mutants"].as_array().unwrap();
    assert_eq!(written.len(), 20);
    let expected = CAMPAIGN.mutants(7).filter(|mutant| mutant.original().kind().as_str() == "response");
    for (entry, mutant) in written.iter().zip(expected) {
        assert_eq!(entry["original"], mutant.original().name());
        assert_eq!(read(&entry["file"]), mutant.xml());
    }
}

#[test]
fn leaves_a_folder_that_is_in_use_alone() {
    let folder = new_folder("in-use");
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("sp.key"), "mine").unwrap();
    let (code, message) = run(&folder, &[]);
    assert!(code == Some(2) && message.contains("is not empty"), "{message}");
    assert_eq!(fs::read_to_string(folder.join("sp.key")).unwrap(), "mine");
}

#[test]
fn a_folder_may_be_called_test() {
    let folder = new_folder("test");
    fs::create_dir_all(folder.parent().unwrap()).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_sealwax-wrapping"));
    assert!(command.current_dir(folder.parent().unwrap()).args(["test", "--count", "1"]).status().unwrap().success());
    assert!(folder.join("manifest.json").exists());
}

#[test]
fn an_unknown_kind_is_answered_with_the_known_ones() {
    let (code, message) = run(&new_folder("unknown"), &["--kind", "login"]);
    assert!(code == Some(2) && message.contains("response, logout-request"), "{message}");
}
