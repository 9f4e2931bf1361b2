//! One round of `load.py`: `sso-load APP_URL IDP_ID KEY_FILE ROUND LOGINS CONNECTIONS PORT...`
//!
//! It starts the logins, signs the answers, and then finishes the logins. The signing is the provider's
//! work and is not timed. It prints the timed seconds, and then the seconds that each login waited.
//!
//! If APP_URL has `{tenant}` in its path, the logins go to the tenants `t0`, `t1` and so on in turn, of which `$TENANTS` exist.

use std::io::{BufRead, BufReader, Read, Write};
use std::time::{Duration, Instant};
use std::{env, error::Error, fs, net::TcpStream, thread};

use sealwax_saml::issuing::{Claims, Issuer, RelyingParty};
use sealwax_saml::{
    Attribute, Binding, Delivery, Endpoint, Limits, Message, NameId, PrivateKey, SignedPart, SystemRandom, Timestamp,
};

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

#[derive(Default)]
struct Login {
    name: String,
    /// Of the application or tenant.
    url: String,
    cookie: String,
    redirect: String,
    answer: String,
    waited: Duration,
}

impl Login {
    fn path(&self) -> &str {
        self.url.match_indices('/').nth(2).map_or("", |(start, _)| &self.url[start..])
    }
}

fn main() -> Outcome<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [url, idp, key, round, count, connections, ports @ ..] = arguments.as_slice() else {
        return Err("expected APP_URL IDP_ID KEY_FILE ROUND LOGINS CONNECTIONS PORT...".into());
    };
    let (key, round, count) = (PrivateKey::load(fs::read(key)?)?, round.parse::<usize>()?, count.parse::<usize>()?);
    let tenants: usize = env::var("TENANTS").map_or(Ok(1), |tenants| tenants.parse())?;
    let login = |index| Login {
        name: format!("user-{round}-{index}"),
        url: url.replace("{tenant}", &format!("t{}", (round * count + index) % tenants)),
        ..Login::default()
    };
    let mut logins: Vec<_> = (0..count).map(login).collect();
    let mut ports = ports.iter().map(|port| port.parse()).collect::<Result<Vec<u16>, _>>()?;
    let connections = connections.parse()?;

    let starting = each(&mut logins, connections, &ports, |node, login| {
        let line = format!("GET {}/saml/login?return_to=/account", login.path());
        (login.redirect, login.cookie) = request(node, &line, login, "")?;
        Ok(())
    })?;
    each(&mut logins, connections, &ports, |_, login| {
        let (sp, acs) = (format!("{}/saml/metadata", login.url), format!("{}/saml/acs", login.url));
        let party = RelyingParty::new(&sp, Endpoint::new(Binding::Post, &acs)?, []);
        let issuer = Issuer::new(idp, idp).with_relying_party(party.with_signed_part(SignedPart::Assertion));
        let message = Message::from_query(login.redirect.split_once('?').ok_or("no query")?.1, Limits::message())?;
        let xml = message.unverified_document().as_str();
        let id = xml.split(" ID=\"").nth(1).and_then(|rest| rest.split('"').next()).ok_or("no request ID")?;
        let claims = Claims::new(NameId::new(&login.name)).with_attribute(Attribute::new("uid", [login.name.as_str()]));
        let response =
            issuer.respond(&issuer.unsolicited(&sp)?.with_id(id), &claims, Timestamp::now(), &SystemRandom)?;
        let Delivery::Post(form) = response.sign(&key, &SystemRandom)? else { return Err("expected a form".into()) };
        login.answer = form.to_body();
        Ok(())
    })?;
    // Each login finishes on another node than it started on.
    ports.rotate_left(1);
    let finishing = each(&mut logins, connections, &ports, |node, login| {
        let answer = std::mem::take(&mut login.answer);
        let (finish, _) = request(node, &format!("POST {}/saml/acs", login.path()), login, &answer)?;
        match request(node, &format!("GET {finish}"), login, "")? {
            (page, cookie) if page == "/account" && cookie.contains("session=") => Ok(()),
            (page, _) => Err(format!("expected a session and /account, found {page}").into()),
        }
    })?;

    println!("{}", (starting + finishing).as_secs_f64());
    logins.iter().for_each(|login| println!("{}", login.waited.as_secs_f64()));
    Ok(())
}

/// Runs `step` on every login, over `connections` connections at once.
fn each(
    logins: &mut [Login],
    connections: usize,
    ports: &[u16],
    step: impl Fn(&mut BufReader<TcpStream>, &mut Login) -> Outcome<()> + Sync,
) -> Outcome<Duration> {
    let (start, share, step) = (Instant::now(), logins.len().div_ceil(connections), &step);
    thread::scope(|scope| {
        let spawn = |(logins, &port): (_, &u16)| {
            scope.spawn(move || {
                let stream = TcpStream::connect(("127.0.0.1", port))?;
                stream.set_nodelay(true)?;
                stream.set_read_timeout(Some(Duration::from_secs(30)))?;
                let mut node = BufReader::new(stream);
                <[Login]>::iter_mut(logins).try_for_each(|login| step(&mut node, login))
            })
        };
        let threads: Vec<_> = logins.chunks_mut(share).zip(ports.iter().cycle()).map(spawn).collect();
        threads.into_iter().try_for_each(|thread| thread.join().map_err(|_| "a thread panicked")?)
    })?;
    Ok(start.elapsed())
}

/// Expects a redirect, and returns its location and cookie.
fn request(node: &mut BufReader<TcpStream>, line: &str, login: &mut Login, body: &str) -> Outcome<(String, String)> {
    let (start, cookie, length) = (Instant::now(), &login.cookie, body.len());
    let text = format!("{line} HTTP/1.1\r\nhost: app\r\ncookie: {cookie}\r\ncontent-length: {length}\r\n\r\n{body}");
    node.get_mut().write_all(text.as_bytes())?;
    let head = node.by_ref().lines().take_while(|line| !line.as_ref().is_ok_and(String::is_empty));
    let head = head.collect::<Result<Vec<_>, _>>()?;
    login.waited += start.elapsed();
    let header = |name| head.iter().find_map(|line| line.strip_prefix(name)).unwrap_or_default();
    if header("HTTP/1.1 ") != "303 See Other" || header("content-length: ") != "0" {
        return Err(format!("expected a redirect for {line}, found {head:?}").into());
    }
    Ok((header("location: ").into(), header("set-cookie: ").split(';').next().unwrap_or_default().into()))
}
