//! Headless Chromium, driven through ChromeDriver on loopback.

use std::fs::{self, File};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::exchange;
use crate::support::wait_until;

const PATIENCE: Duration = Duration::from_secs(120);
/// With these the browser asks nothing of any other machine.
const FLAGS: [&str; 10] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--window-size=1000,800",
];

pub struct Browser {
    driver: Child,
    port: u16,
    /// The path that commands go to.
    session: String,
    folder: tempfile::TempDir,
}

impl Browser {
    pub fn open(address: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let log = folder.path().join("driver.log");
        let driver = Command::new("chromedriver")
            .arg("--port=0")
            .stdout(File::create(&log).unwrap())
            .spawn()
            .expect("`make test` installs chromedriver");

        let mut browser = Self {
            driver,
            port: 0,
            session: "/session".to_owned(),
            folder,
        };
        wait_until(|| {
            let said = fs::read_to_string(&log).unwrap();
            let rest = said
                .split_once("successfully on port ")
                .unwrap_or_default()
                .1;
            let port = rest.split_once('.').and_then(|(port, _)| port.parse().ok());
            port.map(|port| browser.port = port).is_some()
        });

        let capabilities = json!({"goog:chromeOptions": {"args": browser.flags()}});
        let session = browser.command("", json!({"capabilities": {"alwaysMatch": capabilities}}));
        browser.session = format!("/session/{}", session["sessionId"].as_str().unwrap());
        browser.command("/timeouts", json!({"script": PATIENCE.as_millis() as u64}));
        browser.command("/url", json!({"url": address}));
        browser
    }

    fn flags(&self) -> Vec<String> {
        let mut flags = FLAGS.map(String::from).to_vec();
        let profile = self.folder.path().join("profile");
        flags.push(format!("--user-data-dir={}", profile.display()));

        // Chromium's own sandbox does not start for root.
        let user = Command::new("id").arg("-u").output();
        if user.is_ok_and(|user| user.stdout.trim_ascii() == b"0") {
            flags.push("--no-sandbox".to_owned());
        }
        flags
    }

    fn head(&self, method: &str, path: &str) -> String {
        let Self { session, port, .. } = self;
        format!("{method} {session}{path} HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\n")
    }

    #[track_caller]
    fn command(&self, path: &str, body: Value) -> Value {
        let response = exchange(self.port, &self.head("POST", path), &body.to_string()).unwrap();
        assert_eq!(response.status, 200, "{body}\n{}", response.json());
        response.json()["value"].take()
    }

    /// The value of a JavaScript expression, in which `one` and `all` find elements.
    #[track_caller]
    pub fn evaluate(&self, expression: &str) -> Value {
        let script = format!(
            "const one = (selector) => document.querySelector(selector);
             const all = (selector) => [...document.querySelectorAll(selector)];
             return ({expression});"
        );
        self.command("/execute/sync", json!({"script": script, "args": []}))
    }

    #[track_caller]
    pub fn wait_for(&self, condition: &str) {
        let begun = Instant::now();
        while self.evaluate(&format!("Boolean({condition})")) != true {
            assert!(
                begun.elapsed() < PATIENCE,
                "waited in vain for {condition} on {}",
                self.evaluate("document.body.outerHTML")
            );
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    /// With the mouse, at fractions of the element's width and height.
    #[track_caller]
    pub fn click_at(&self, selector: &str, across: f64, down: f64) {
        let frame = self.evaluate(&format!(
            "one({selector:?}).getBoundingClientRect().toJSON()"
        ));
        let length = |name: &str| frame[name].as_f64().unwrap();
        let x = (length("left") + across * length("width")) as i32;
        let y = (length("top") + down * length("height")) as i32;

        let actions = json!([
            {"type": "pointerMove", "x": x, "y": y},
            {"type": "pointerDown", "button": 0},
            {"type": "pointerUp", "button": 0},
        ]);
        let mouse = json!({"type": "pointer", "id": "mouse", "actions": actions});
        self.command("/actions", json!({"actions": [mouse]}));
    }

    #[track_caller]
    pub fn click(&self, selector: &str) {
        self.click_at(selector, 0.5, 0.5);
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // The driver ends the browser only when it is asked to.
        if self.port != 0 {
            let _ = exchange(self.port, &self.head("DELETE", ""), "");
        }
        let _ = self.driver.kill();
        let _ = self.driver.wait();
    }
}
