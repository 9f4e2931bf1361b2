//! Logins from a query service's providers. A node may have no copy of one, so the store holds what its sessions need.

use std::sync::Arc;

use sealwax_saml::dsig::base64;
use sealwax_saml::{Error, ServiceProvider};

use super::app::App;
use crate::records::formats::{StoredEntry, StoredLogin};

pub(super) async fn keep_provider(app: &App, mut login: StoredLogin) -> Result<StoredLogin, Error> {
    let Some((provider, xml)) = app.providers.queried(&login.issuer) else { return Ok(login) };
    let names = provider.profile_names().remapped().map(|(field, names)| (field.to_string(), names.into()));
    login.profile_names = Some(names.collect());
    let expires_at = app.now().saturating_add(app.settings.session_lifetime);
    app.records.put(&login.issuer, &StoredEntry { base64: base64::encode(&*xml), expires_at }, None).await?;
    Ok(login)
}

/// The provider as it was at its last login. That is good enough for a logout, and for nothing else.
pub(super) async fn last_seen(app: &App, entity_id: &str) -> Result<Option<Arc<ServiceProvider>>, Error> {
    if !app.providers.has_query() {
        return Ok(None);
    }
    let Some(entry) = app.records.get::<StoredEntry>(entity_id).await? else { return Ok(None) };
    Ok(app.providers.restored(entity_id, base64::decode(&entry.base64)?.into()).await)
}
