//! What each node goes by, and who may be logged in where. Times are seconds from the start.

use std::collections::BTreeMap;

use super::steps::*;

pub(super) const SESSION_LIFETIME: u64 = 1800;
const REFRESH: u64 = 30;
/// An assertion's lifetime and the skew.
const ANSWER_LIFETIME: u64 = 360;
const REPLAY_MEMORY: u64 = 70 * 60;

/// A tenant's settings.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub(super) customer: usize,
    /// Tells apart the edits that end sessions.
    pub(super) endings: usize,
    pub(super) issuer: Option<usize>,
    pub(super) key: usize,
    pub(super) has_domains: bool,
}

/// A customer, an ending of sessions and an issuer.
type Identity = (usize, usize, Option<usize>);

/// What a node's last look-up of a name gave.
#[derive(Clone, Copy, Debug)]
pub(super) enum View {
    /// With the era in which it was seen.
    Tenant(Row, usize),
    Nobody,
    Failed,
}

/// After a fault of the store, more than one thing is right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Truth {
    No,
    Perhaps,
    Yes,
}

impl Truth {
    pub(super) fn allows(self, fact: bool) -> bool {
        self != if fact { Self::No } else { Self::Yes }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Issued {
    pub(super) answer: Answer,
    pub(super) issuer: usize,
    pub(super) key: usize,
    pub(super) at: u64,
    /// The era in which its request was made.
    pub(super) asked_in: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Session {
    pub(super) number: usize,
    pub(super) era: usize,
    pub(super) ends_at: u64,
    pub(super) lives: Truth,
}

#[derive(Default)]
pub(super) struct Model {
    pub(super) now: u64,
    pub(super) is_down: bool,
    pub(super) rows: [Option<Row>; 3],
    /// By name: whom the last look-up on any node found, and how often that has changed.
    seen: [(Option<Identity>, usize); 3],
    /// By node and name, with their ends.
    pub(super) views: [[Option<(View, u64)>; 3]; 2],
    pub(super) answers: Vec<Issued>,
    pub(super) sessions: Vec<Session>,
    /// By name, issuer and the answer's number, or none for the common ID. With the time of the last try.
    used: BTreeMap<(usize, usize, Option<usize>), (Truth, u64)>,
    /// By name, issuer and person.
    logouts: BTreeMap<(usize, usize, usize), u64>,
}

impl Model {
    /// A request for this name comes to this node.
    pub(super) fn view(&mut self, node: usize, name: usize) -> View {
        match self.views[node][name] {
            Some((view, end)) if self.now < end => view,
            _ => self.look_up(node, name),
        }
    }

    pub(super) fn look_up(&mut self, node: usize, name: usize) -> View {
        if self.is_down {
            return self.fail(node, name);
        }
        if self.has_changed(name) {
            self.seen[name] = (self.identity(name), self.seen[name].1 + 1);
        }
        let view = self.rows[name].map_or(View::Nobody, |row| View::Tenant(row, self.era(name)));
        self.views[node][name] = Some((view, self.now + REFRESH));
        view
    }

    pub(super) fn fail(&mut self, node: usize, name: usize) -> View {
        self.views[node][name] = Some((View::Failed, self.now + 1));
        View::Failed
    }

    pub(super) fn has_changed(&self, name: usize) -> bool {
        self.seen[name].0 != self.identity(name)
    }

    /// A session counts only in the era in which it began.
    pub(super) fn era(&self, name: usize) -> usize {
        self.seen[name].1
    }

    fn identity(&self, name: usize) -> Option<Identity> {
        self.rows[name].map(|row| (row.customer, row.endings, row.issuer))
    }

    /// Whether the answer is accepted at this name. If `is_unsure`, the store may fail it at any point.
    pub(super) fn post(&mut self, number: usize, name: usize, view: View, is_unsure: bool) -> Truth {
        let (Issued { answer, issuer, key, at, asked_in }, now) = (self.answers[number], self.now);
        let View::Tenant(row, era) = view else { return Truth::No };
        let is_valid = (answer.name, Some(issuer), key) == (name, row.issuer, row.key)
            && now < at + ANSWER_LIFETIME
            && asked_in.is_none_or(|asked_in| asked_in == era);
        if !is_valid {
            return Truth::No;
        }
        let id = (name, issuer, (!answer.has_common_id).then_some(number));
        let earlier = self.used.get(&id).filter(|(_, at)| now < at + REPLAY_MEMORY).map_or(Truth::No, |it| it.0);
        let is_unsure = is_unsure || earlier == Truth::Perhaps;
        if earlier == Truth::Yes {
            return Truth::No;
        }
        self.used.insert(id, (if is_unsure { Truth::Perhaps } else { Truth::Yes }, now));
        let is_overtaken = self.logouts.get(&(name, issuer, answer.person)).is_some_and(|logout| at <= *logout);
        match (is_overtaken || (row.has_domains && !answer.has_own_domain), is_unsure) {
            (true, _) => Truth::No,
            (false, true) => Truth::Perhaps,
            (false, false) => Truth::Yes,
        }
    }

    pub(super) fn begin(&mut self, number: usize, era: usize) {
        let Issued { answer, issuer, .. } = self.answers[number];
        self.used.insert((answer.name, issuer, (!answer.has_common_id).then_some(number)), (Truth::Yes, self.now));
        let ends_at = self.now + SESSION_LIFETIME;
        self.sessions.push(Session { number, era, ends_at, lives: Truth::Yes });
    }

    pub(super) fn log_out(&mut self, name: usize, issuer: usize, person: usize, is_remembered: bool) {
        if is_remembered {
            self.logouts.insert((name, issuer, person), self.now);
        }
        for session in &mut self.sessions {
            let issued = self.answers[session.number];
            if (issued.answer.name, issued.issuer, issued.answer.person) == (name, issuer, person) {
                session.lives = Truth::No;
            }
        }
    }

    /// Whether a request with this session's cookie has a user. One that fails a demand ends the session.
    pub(super) fn visit(&mut self, session: usize, row: Row, era: usize) -> Truth {
        let session = &mut self.sessions[session];
        if session.era != era || self.now >= session.ends_at {
            return Truth::No;
        }
        if row.has_domains && !self.answers[session.number].answer.has_own_domain {
            session.lives = Truth::No;
        }
        session.lives
    }
}
