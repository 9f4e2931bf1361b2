//! `sealwax-wrapping test`, with this program as the adapter.

use std::io::{Write, stdin, stdout};
use std::process::{Command, exit};
use std::{env, fs, path::Path, thread};

use serde_json::{Value, json};

/// It takes logout requests, and accepts only the first, which is the original. A comment brings out its `habit`.
fn adapt(habit: &str) {
    for line in stdin().lines() {
        let question: Value = serde_json::from_str(&line.unwrap()).unwrap();
        let claims = |name| json!({"issuer": "https://idp.example.org/metadata", "name_id": name, "session_indexes": "_session"});
        let mut answer = match (question["xml"].as_str(), habit) {
            (None, "absent") => exit(0),
            (None, _) => json!({"kinds": ["logout-request"]}),
            (_, "refusing") => json!({"refused": "\u{1b}[2J"}),
            (_, "noisy") => json!({"log": "hello"}),
            (_, "misreading") => json!({"claims": claims("admin")}),
            (Some(xml), "crashing") if xml.contains("<!--") => exit(3),
            (Some(xml), "hanging") if xml.contains("<!--") => loop {
                thread::park();
            },
            (Some(xml), "forging") if xml.contains("<!--") => json!({"claims": claims("\u{9b}admin")}),
            _ if question["id"] == 1 => {
                json!({"claims": claims("admin@example.org.example.net")})
            }
            _ => json!({"refused": "no"}),
        };
        answer["id"] = question["id"].clone();
        if writeln!(stdout(), "{answer}").is_err() {
            return;
        }
    }
}

/// The exit status, and all that was printed.
fn run(options: &str, habit: Option<&str>) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sealwax-wrapping"));
    command.current_dir(env!("CARGO_TARGET_TMPDIR")).arg("test").args(options.split_whitespace());
    if let Some(habit) = habit {
        command.arg("--").arg(env::current_exe().unwrap()).args(["--adapter", habit]);
    }
    let output = command.output().unwrap();
    let printed = if options.contains("--json") { output.stdout } else { [output.stdout, output.stderr].concat() };
    (output.status.code().unwrap(), String::from_utf8(printed).unwrap())
}

fn report(options: &str, habit: Option<&str>, status: i32) -> Value {
    let (found, printed) = run(&format!("--json {options}"), habit);
    assert_eq!(found, status, "{printed}");
    serde_json::from_str(&printed).unwrap()
}

fn a_sound_verifier_passes_until_the_count_or_the_time() {
    let counted = report("--count 100", Some("sound"), 0);
    assert_eq!((&counted["mutants"], &counted["originals"]), (&json!(100), &json!(["logout-request"])));
    assert_eq!(report("--seconds 0.2", Some("sound"), 0)["findings"], json!([]));
    assert_eq!(report("--builtin --jobs 2 --exhaustive --kind metadata --count 300", None, 0)["mutants"], 300);
}

fn a_forgery_is_shrunk_saved_and_replayed() {
    let finding = report("--max-findings 1 --skip stow", Some("forging"), 1)["findings"][0].take();
    assert_eq!((&finding["steps"], &finding["returned"]["name_id"]), (&json!(["comment"]), &json!("\u{9b}admin")));
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(finding["file"].as_str().unwrap());
    assert!(fs::read_to_string(&file).unwrap().contains("<!--"));
    assert_eq!(serde_json::from_slice::<Value>(&fs::read(file.with_extension("json")).unwrap()).unwrap(), finding);

    let replay = finding["replay"].as_str().unwrap().strip_prefix("sealwax-wrapping test").unwrap();
    let options = replay.split_once(" -- ").unwrap().0;
    let (status, printed) = run(options, Some("forging"));
    assert!(
        status == 1 && printed.contains(finding["file"].as_str().unwrap()) && !printed.contains('\u{9b}'),
        "{printed}"
    );
    assert_eq!(run(options, Some("sound")).0, 0);
}

fn the_run_goes_on_after_a_crash_or_a_hang() {
    for (habit, failure, options) in [("crashing", "crash", ""), ("hanging", "hang", "--timeout 2")] {
        let found = report(&format!("--count 6 --seed 3 --skip stow {options}"), Some(habit), 1);
        assert_eq!((&found["mutants"], &found["findings"][0]["failure"]), (&json!(6), &json!(failure)));
        assert!(found["findings"][0]["after"].as_u64() < Some(6), "{found}");
    }
}

fn a_test_that_cannot_be_made_says_why() {
    for (options, habit, cause) in [
        ("", Some("absent"), "the adapter ended"),
        ("", Some("refusing"), "logout-request is refused"),
        ("", Some("misreading"), "yields"),
        ("", Some("noisy"), "standard error"),
        ("--kind response", Some("sound"), "no original is left"),
        ("--skip nothing", Some("sound"), "names no step"),
        ("--count 0", Some("sound"), "--count"),
        ("-- ./no-such-program", None, "cannot start"),
    ] {
        let (status, printed) = run(options, habit);
        assert!(status == 2 && printed.contains(cause) && !printed.contains('\u{1b}'), "{printed}");
    }
    assert!(report("", Some("absent"), 2)["error"].is_string());
}

fn main() {
    match &Vec::from_iter(env::args().skip(1))[..] {
        [flag, habit] if flag == "--adapter" => adapt(habit),
        [flag, ..] if flag == "--list" => {}
        _ => thread::scope(|scope| {
            scope.spawn(a_sound_verifier_passes_until_the_count_or_the_time);
            scope.spawn(a_forgery_is_shrunk_saved_and_replayed);
            scope.spawn(the_run_goes_on_after_a_crash_or_a_hang);
            scope.spawn(a_test_that_cannot_be_made_says_why);
        }),
    }
}
