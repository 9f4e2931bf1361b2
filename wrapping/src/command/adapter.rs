//! A verifier in another process, which gets and answers JSON lines.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel};
use std::{ffi::OsString, thread, time::Duration};

use sealwax_saml::c14n::Quoted;
use sealwax_wrapping::{Claims, Mutant};
use serde_json::{Value, json};

use crate::{Fault, json};

const LONGEST_START: Duration = Duration::from_secs(60);
const MOST_LINE_BYTES: u64 = 16 << 20;

pub(crate) enum Answer {
    Accepted(Claims),
    Refused(String),
    Crashed,
    Hung,
}

pub(crate) struct Adapter<'a> {
    command: &'a [OsString],
    settings: &'a Value,
    timeout: Duration,
    /// `None` after a crash or a hang.
    process: Option<Process>,
    asked: u64,
    pub(crate) kinds: Vec<String>,
}

/// Threads do the reading and writing, since either can block for good.
struct Process {
    child: Child,
    input: Sender<String>,
    output: Receiver<Vec<u8>>,
}

impl<'a> Adapter<'a> {
    pub(crate) fn start(command: &'a [OsString], settings: &'a Value, timeout: Duration) -> Result<Self, Fault> {
        let mut adapter = Self { command, settings, timeout, process: None, asked: 0, kinds: Vec::new() };
        adapter.process = Some(adapter.restart()?);
        Ok(adapter)
    }

    pub(crate) fn ask(&mut self, mutant: &Mutant<'_>) -> Result<Answer, Fault> {
        let process = self.process.take().map_or_else(|| self.restart(), Ok)?;
        self.asked += 1;
        let question = json!({"id": self.asked, "kind": mutant.original().kind().as_str(), "xml": mutant.xml()});
        let line = match process.exchange(&question, self.timeout) {
            Ok(line) => line,
            Err(RecvTimeoutError::Timeout) => return Ok(Answer::Hung),
            Err(RecvTimeoutError::Disconnected) => return Ok(Answer::Crashed),
        };
        self.process = Some(process);
        let answer: Value = serde_json::from_str(&line).unwrap_or_default();
        match (answer["id"] == self.asked, &answer["claims"], &answer["refused"]) {
            (true, claims @ Value::Object(_), Value::Null) => Ok(Answer::Accepted(json::to_claims(claims))),
            (true, Value::Null, Value::String(reason)) => Ok(Answer::Refused(reason.clone())),
            _ => Err(unexpected(&format!(r#"{{"id": {}}} with "claims" or "refused""#, self.asked), &line)),
        }
    }

    fn restart(&mut self) -> Result<Process, Fault> {
        let process = Process::spawn(self.command)?;
        let line =
            process.exchange(&json!({"version": 1, "settings": self.settings}), LONGEST_START).map_err(|fault| {
                let how = if fault == RecvTimeoutError::Timeout { "gave no answer; flush each line" } else { "ended" };
                format!("after its first line, the adapter {how}")
            })?;
        let answer: Value = serde_json::from_str(&line).unwrap_or_default();
        self.kinds =
            serde_json::from_value(answer["kinds"].clone()).map_err(|_| unexpected(r#"{"kinds": […]}"#, &line))?;
        Ok(process)
    }
}

fn unexpected(expected: &str, line: &str) -> Fault {
    let found = Quoted::new(line.trim_end());
    format!("expected {expected} from the adapter, found {found}; print anything else to standard error").into()
}

impl Process {
    fn spawn(command: &[OsString]) -> Result<Self, Fault> {
        let (program, arguments) = command.split_first().ok_or("name the adapter's command after --")?;
        let started = Command::new(program).args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = started.map_err(|fault| format!("cannot start {}: {fault}", program.display()))?;
        let (mut stdin, stdout) = child.stdin.take().zip(child.stdout.take()).ok_or("the adapter has no pipes")?;
        let ((input, questions), (answers, output)) = (channel::<String>(), sync_channel(1));
        thread::spawn(move || questions.iter().try_for_each(|line| stdin.write_all(line.as_bytes())));
        thread::spawn(move || {
            let mut stdout = BufReader::new(stdout);
            loop {
                let mut line = Vec::new();
                let length = stdout.by_ref().take(MOST_LINE_BYTES).read_until(b'\n', &mut line).unwrap_or(0);
                // Half a line is what a crash leaves.
                if !(line.ends_with(b"\n") || length as u64 == MOST_LINE_BYTES) || answers.send(line).is_err() {
                    return;
                }
            }
        });
        Ok(Self { child, input, output })
    }

    fn exchange(&self, question: &Value, timeout: Duration) -> Result<String, RecvTimeoutError> {
        self.input.send(format!("{question}\n")).map_err(|_| RecvTimeoutError::Disconnected)?;
        self.output.recv_timeout(timeout).map(|line| String::from_utf8_lossy(&line).into())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // The end of its input lets it tidy up, and also ends a program that it has started.
        self.input = channel().0;
        drop(self.output.recv_timeout(Duration::from_millis(200)));
        drop(self.child.kill().and_then(|()| self.child.wait()));
    }
}
