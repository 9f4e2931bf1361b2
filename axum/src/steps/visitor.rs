//! A browser's session. It holds only a login's ID, so deleting the login ends it on every node, with or without the
//! cookie, and a request that is still in flight cannot write it back.

use std::collections::BTreeMap;

use sealwax_saml::c14n::error;
use sealwax_saml::{Error, ProfileNames};
use tower_sessions::Session;

use super::app::App;
use crate::records::formats::{LoginSummary, StoredLogin};
use crate::records::sessions::SUBJECT_KEY;
use crate::user::User;

/// Part of the stored format: each application's login ID, since several can stand behind one session layer.
const LOGINS_KEY: &str = "sealwax.logins.v2";
/// Also part of it, and only read: one login ID.
const LOGIN_KEY: &str = "sealwax.login.v1";

type Logins = BTreeMap<String, String>;

/// The session of one request, as one application sees it.
#[derive(Clone, Copy)]
pub(crate) struct Visitor<'a> {
    pub(crate) app: &'a App,
    pub(crate) session: &'a Session,
}

impl Visitor<'_> {
    /// Who is logged in. A session whose login has ended is emptied.
    pub(crate) async fn user(self) -> Result<Option<User>, Error> {
        let Some(id) = self.login_id().await? else { return Ok(None) };
        match self.app.records.get::<StoredLogin>(&id).await?.map(|login| self.admit(login)) {
            Some(Some(user)) => return Ok(Some(user)),
            // For good, so that neither a request in flight nor laxer settings bring it back.
            Some(None) => drop(self.app.records.take::<LoginSummary>(&id).await?),
            None => {}
        }
        self.empty().await.map(|()| None)
    }

    /// A login may be older than the settings, and must still meet their demands.
    fn admit(self, login: StoredLogin) -> Option<User> {
        let (sp, tenancy) = (self.app.service_provider(), self.app.tenancy.as_ref());
        let has = |class: &str| login.authn_classes.iter().any(|has| has == class);
        let (asked, own) =
            (self.app.settings.request.authn_context(), tenancy.and_then(|it| it.authn_classes.as_ref()));
        if !asked.is_none_or(|it| it.accepted_classes().any(has)) || !own.is_none_or(|it| it.iter().any(|it| has(it))) {
            return None;
        }
        // The usual names may be ones that the provider's settings ruled out.
        let names = tenancy.map(|it| it.profile_names.clone());
        let names = names.or_else(|| Some(sp.identity_provider(&login.issuer)?.profile_names().clone()));
        let names = names.or_else(|| login.profile_names());
        let tenant = tenancy.map(|it| (it.name.as_str(), it.id.as_str()));
        let user = User::from_stored(login, names.unwrap_or_else(ProfileNames::none), sp.entity_id(), tenant);
        tenancy.is_none_or(|it| it.check_email(user.profile()).is_ok()).then_some(user)
    }

    /// Gives the session a new ID. Its data stays, unless it may have been another user's.
    pub(super) async fn log_in(self, login: &StoredLogin) -> Result<(), Error> {
        let (earlier, mut logins) = self.logins().await?;
        if let Some(id) = earlier {
            let earlier = self.app.records.take::<LoginSummary>(&id).await?;
            if !earlier.is_some_and(|earlier| login.is_same_user(&earlier)) {
                self.session.clear().await;
            }
        }
        if self.session.id().is_some() {
            self.session.cycle_id().await.map_err(fault)?;
        }
        logins.insert(self.app.records.owner(), login.id.clone());
        self.session.remove_value(LOGIN_KEY).await.map_err(fault)?;
        self.session.insert(LOGINS_KEY, logins).await.map_err(fault)?;
        self.session.insert(SUBJECT_KEY, login.groups().pop()).await.map_err(fault)?;
        // The layer saves too, but answers a failure with a blank page.
        self.session.save().await.map_err(fault)
    }

    /// Drops all but other applications' logins.
    pub(super) async fn empty(self) -> Result<(), Error> {
        match self.logins().await? {
            (_, others) if others.is_empty() && self.session.id().is_some() => {
                self.session.flush().await.map_err(fault)
            }
            (None, _) => Ok(()),
            (Some(_), others) => {
                self.session.clear().await;
                self.session.insert(LOGINS_KEY, others).await.map_err(fault)
            }
        }
    }

    pub(super) async fn login_id(self) -> Result<Option<String>, Error> {
        Ok(self.logins().await?.0)
    }

    /// Ours, and the others.
    async fn logins(self) -> Result<(Option<String>, Logins), Error> {
        let mut logins: Logins = self.session.get(LOGINS_KEY).await.map_err(fault)?.unwrap_or_default();
        let only = self.session.get(LOGIN_KEY).await.map_err(fault)?;
        Ok((logins.remove(&self.app.records.owner()).or(only), logins))
    }
}

fn fault(fault: tower_sessions::session::Error) -> Error {
    error!(Store, "the session cannot be used: {fault}")
}
