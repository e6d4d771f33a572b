//! Copies one file from a mirror, with time limits and retries.
//!
//! An address may redirect each request to another mirror, and those are out of step. So the
//! first request goes alone, and all later ones go straight to where it ended up.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Once, OnceLock};
use std::time::Duration;

use ring::digest::{Context, SHA512};
use ureq::tls::{PemItem, RootCerts, TlsConfig};
use ureq::{Agent, Proxy, ResponseExt};

use super::list::Checksum;
use super::workers::Meter;
use super::{Address, MirrorError};
use crate::system::Environment;

const USUAL_PATIENCE: Duration = Duration::from_secs(20);
/// Before each further attempt.
const PAUSES: [Duration; 2] = [Duration::from_millis(200), Duration::from_secs(1)];
/// In bytes a second. A mirror that is slower over a whole file counts as stalled.
const LEAST_SPEED: u64 = 4000;
const LONGEST_TRANSFER: Duration = Duration::from_secs(4 * 3600);

/// All that the environment has to say about connections.
#[derive(Clone, Debug)]
pub struct ConnectionSettings {
    /// How long a mirror may be silent.
    patience: Duration,
    proxy: Option<String>,
    /// The hosts that are reached without it.
    no_proxy: String,
    certificates: Option<PathBuf>,
}

impl ConnectionSettings {
    pub fn of(environment: &Environment, address: &Address) -> Self {
        let in_either_case = |name: &str| {
            let value = environment
                .get(name)
                .or(environment.get(&name.to_uppercase()));
            value.map(str::to_owned)
        };
        let for_scheme = match address.spelling().starts_with("https:") {
            true => "https_proxy",
            false => "http_proxy",
        };
        let seconds = environment.get("RTEX_MIRROR_TIMEOUT");
        let patience =
            seconds.and_then(|text| Duration::try_from_secs_f64(text.parse().ok()?).ok());

        Self {
            patience: patience
                .unwrap_or(USUAL_PATIENCE)
                .clamp(Duration::from_millis(1), LONGEST_TRANSFER),
            proxy: in_either_case(for_scheme).or_else(|| in_either_case("all_proxy")),
            no_proxy: in_either_case("no_proxy").unwrap_or_default(),
            certificates: environment.get("SSL_CERT_FILE").map(PathBuf::from),
        }
    }

    fn agent(&self) -> Result<Agent, String> {
        // The successor is a large C library, and nothing that is fetched is secret.
        #[allow(deprecated)]
        let ciphers = rustls::crypto::ring::default_provider();
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(Arc::new(ciphers))
            .root_certs(self.roots()?);
        let proxy = self
            .proxy
            .as_deref()
            .map(|proxy| self.with_exceptions(proxy));
        let proxy = proxy
            .transpose()
            .map_err(|_| "the proxy's address is not valid")?;

        let config = Agent::config_builder()
            .user_agent(concat!("rtex/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .tls_config(tls.build())
            .proxy(proxy)
            .max_idle_connections_per_host(super::workers::MAX_WORKERS)
            .timeout_resolve(Some(self.patience))
            .timeout_connect(Some(self.patience))
            .timeout_per_read(Some(self.patience))
            .timeout_per_write(Some(self.patience));
        Ok(config.build().new_agent())
    }

    fn roots(&self) -> Result<RootCerts, String> {
        let Some(path) = &self.certificates else {
            return Ok(RootCerts::WebPki);
        };
        let text = fs::read(path).map_err(|cause| format!("cannot read SSL_CERT_FILE: {cause}"))?;

        let items = ureq::tls::parse_pem(&text).map_while(Result::ok);
        let certificates = items.filter_map(|item| match item {
            PemItem::Certificate(certificate) => Some(certificate),
            _ => None,
        });
        Ok(RootCerts::new_with_certs(&certificates.collect::<Vec<_>>()))
    }

    fn with_exceptions(&self, proxy: &str) -> Result<Proxy, ureq::Error> {
        let plain = Proxy::new(proxy)?;
        let mut proxy = Proxy::builder(plain.protocol())
            .host(plain.host())
            .port(plain.port());
        if let Some(name) = plain.username() {
            proxy = proxy.username(name);
        }
        if let Some(password) = plain.password() {
            proxy = proxy.password(password);
        }

        // As for curl, a domain stands for the hosts in it too.
        for host in self
            .no_proxy
            .split(',')
            .map(str::trim)
            .filter(|host| !host.is_empty())
        {
            proxy = proxy.no_proxy(host).no_proxy(&format!(".{host}"));
        }
        proxy.build()
    }
}

/// A file to fetch.
pub struct Wanted<'a> {
    /// From the top of the repository on.
    pub path: &'a str,
    /// Anything longer is not the file that was meant.
    pub max_size: u64,
}

/// A fetched file, which has no name and goes when it is dropped.
pub struct Fetched {
    pub file: File,
    pub checksum: Checksum,
}

enum Setback {
    /// Another attempt may do better.
    Passing(String),
    Lasting(String),
    Missing,
    TooLong,
    Disk(io::Error),
}

impl From<ureq::Error> for Setback {
    fn from(error: ureq::Error) -> Self {
        match error {
            ureq::Error::Io(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => {
                Self::Passing("the connection was cut".to_owned())
            }
            ureq::Error::Io(cause) => Self::Passing(cause.to_string()),
            ureq::Error::Timeout(_) => Self::Passing("the connection timed out".to_owned()),
            other => Self::Passing(other.to_string()),
        }
    }
}

pub struct Client {
    address: Address,
    settings: ConnectionSettings,
    /// Where fetched files lie while they are checked.
    scratch: PathBuf,
    agent: OnceLock<Result<Agent, String>>,
    first_request: Once,
    redirected_to: OnceLock<Address>,
}

impl Client {
    pub fn new(address: Address, settings: ConnectionSettings, scratch: PathBuf) -> Self {
        Self {
            address,
            settings,
            scratch,
            agent: OnceLock::new(),
            first_request: Once::new(),
            redirected_to: OnceLock::new(),
        }
    }

    /// The mirror that answers.
    pub fn mirror(&self) -> &Address {
        self.redirected_to.get().unwrap_or(&self.address)
    }

    /// For messages.
    pub fn url(&self, path: &str) -> String {
        format!("{}/{path}", self.mirror())
    }

    pub fn fetch(&self, wanted: &Wanted, meter: &Meter) -> Result<Fetched, MirrorError> {
        let mut pauses = PAUSES.into_iter();
        let setback = loop {
            meter.check()?;
            match (self.attempt(wanted, meter), pauses.next()) {
                (Ok(fetched), _) => return Ok(fetched),
                (Err(Setback::Passing(_)), Some(pause)) => std::thread::sleep(pause),
                (Err(setback), _) => break setback,
            }
        };

        let url = self.url(wanted.path);
        Err(match setback {
            Setback::Passing(cause) | Setback::Lasting(cause) => {
                MirrorError::Unreachable { url, cause }
            }
            Setback::Missing => MirrorError::Missing { url },
            Setback::TooLong => MirrorError::WrongChecksum { url },
            Setback::Disk(cause) => MirrorError::of_disk(&self.scratch, &cause),
        })
    }

    /// For a file that is small enough to be held in memory.
    pub fn read(&self, wanted: &Wanted, meter: &Meter) -> Result<Vec<u8>, MirrorError> {
        let mut bytes = Vec::new();
        match self.fetch(wanted, meter)?.file.read_to_end(&mut bytes) {
            Ok(_) => Ok(bytes),
            Err(cause) => Err(MirrorError::of_disk(&self.scratch, &cause)),
        }
    }

    fn attempt(&self, wanted: &Wanted, meter: &Meter) -> Result<Fetched, Setback> {
        let mut source = match &self.address {
            Address::Folder(folder) => open_file(&folder.join(wanted.path))?,
            Address::Web(_) => {
                let mut first = None;
                self.first_request
                    .call_once(|| first = Some(self.request(wanted)));
                first.unwrap_or_else(|| self.request(wanted))?
            }
        };

        let mut file = tempfile::tempfile_in(&self.scratch).map_err(Setback::Disk)?;
        let mut hasher = Context::new(&SHA512);
        let mut buffer = vec![0; 1 << 16];
        let mut room = wanted.max_size;
        loop {
            meter
                .check()
                .map_err(|stopped| Setback::Lasting(stopped.to_string()))?;
            let piece = match source.read(&mut buffer) {
                Ok(0) => break,
                Ok(length) => &buffer[..length],
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
                Err(cause) => return Err(ureq::Error::from(cause).into()),
            };

            room = room
                .checked_sub(piece.len() as u64)
                .ok_or(Setback::TooLong)?;
            hasher.update(piece);
            file.write_all(piece).map_err(Setback::Disk)?;
            meter.add(piece.len() as u64);
        }

        file.rewind().map_err(Setback::Disk)?;
        let checksum = Checksum::of_digest(hasher.finish());
        Ok(Fetched { file, checksum })
    }

    fn request(&self, wanted: &Wanted) -> Result<Box<dyn Read>, Setback> {
        let agent = self.agent.get_or_init(|| self.settings.agent());
        let agent = agent
            .as_ref()
            .map_err(|cause| Setback::Lasting(cause.clone()))?;
        let for_body = Duration::from_secs(wanted.max_size / LEAST_SPEED).min(LONGEST_TRANSFER);

        let request = agent.get(format!("{}/{}", self.mirror().spelling(), wanted.path));
        let request = request
            .config()
            .timeout_global(Some(3 * self.settings.patience + for_body));
        let response = request.build().call()?;

        let status = response.status();
        let answer = || format!("the mirror answered {status}");
        match status.as_u16() {
            200 => {}
            404 | 410 => return Err(Setback::Missing),
            408 | 429 | 500.. => return Err(Setback::Passing(answer())),
            _ => return Err(Setback::Lasting(answer())),
        }

        let reached = response.get_uri().to_string();
        if let Some(top) = reached
            .strip_suffix(wanted.path)
            .and_then(|top| top.strip_suffix('/'))
        {
            self.redirected_to
                .get_or_init(|| Address::Web(top.to_owned()));
        }
        Ok(Box::new(response.into_body().into_reader()))
    }
}

fn open_file(path: &Path) -> Result<Box<dyn Read>, Setback> {
    match File::open(path) {
        Ok(file) => Ok(Box::new(file)),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Err(Setback::Missing),
        Err(cause) => Err(Setback::Lasting(cause.to_string())),
    }
}
