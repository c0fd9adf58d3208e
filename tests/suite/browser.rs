//! The WGSL in Chromium's WebGPU, whose compiler shares nothing with naga. `scripts/test-browser`
//! runs these tests.

use std::fs::File;
use std::path::Path;
use std::process::{Child, Command};
use std::time::Duration;

use tiny_http::{Header, Method, Response, Server};

use crate::harness::Suite;
use crate::shaders::{Shader, WORKGROUPS};

pub fn add(suite: &mut Suite) {
    suite.on_request(the_checked_in_shader_converts);
    suite.on_request(exported_functions_share_a_shader);
}

fn the_checked_in_shader_converts() {
    assert_converts(&Shader::checked_in());
}

fn exported_functions_share_a_shader() {
    assert_converts(&Shader::of_exports());
}

/// A browser that ends with the test, also with one that fails.
struct Browser(Child);

impl Browser {
    fn open(url: &str, profile: &Path, log: File) -> Self {
        let program = std::env::var("TRISTIM_BROWSER").unwrap_or("chromium".to_owned());
        let mut command = Command::new(&program);
        command.args(["--headless", "--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader"]);
        // It is to reach nothing but the page.
        command.args([
            "--no-first-run",
            "--no-proxy-server",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-quic",
            "--disable-sync",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost",
        ]);
        // Chromium's sandbox does not start for root.
        #[cfg(unix)]
        if std::os::unix::fs::MetadataExt::uid(&log.metadata().unwrap()) == 0 {
            command.arg("--no-sandbox");
        }
        command.arg(format!("--user-data-dir={}", profile.display())).arg(url).stderr(log);
        Self(command.spawn().unwrap_or_else(|error| panic!("{program} would not start: {error}")))
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

fn assert_converts(shader: &Shader) {
    let server = Server::http("127.0.0.1:0").unwrap();
    let url = format!("http://localhost:{}/", server.server_addr().to_ip().unwrap().port());
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("log");
    let _browser = Browser::open(&url, &folder.path().join("profile"), File::create(&log).unwrap());

    let names: Vec<_> = shader.entry_points.iter().map(|entry| &entry.name).collect();
    let job = serde_json::json!({ "code": shader.wgsl, "names": names, "workgroups": WORKGROUPS });
    let mut errors = Vec::new();
    let browser = loop {
        let Some(mut request) = server.recv_timeout(Duration::from_secs(60)).unwrap() else {
            panic!("the page fell silent:\n{}", std::fs::read_to_string(&log).unwrap());
        };
        let mut body = Vec::new();
        request.as_reader().read_to_end(&mut body).unwrap();
        let name = request.url().strip_prefix("/pixels/");
        let entry = shader.entry_points.iter().find(|entry| name == Some(&entry.name));
        let response = match (request.method(), request.url(), entry) {
            (Method::Get, "/", _) => Response::from_data(include_str!("browser.html"))
                .with_header(Header::from_bytes("Content-Type", "text/html").unwrap()),
            (Method::Get, "/job", _) => Response::from_data(job.to_string()),
            (Method::Get, _, Some(entry)) => Response::from_data(entry.input()),
            (Method::Post, _, Some(entry)) => {
                errors.push(format!("{:40} {:.1e}", entry.name, entry.assert_gave(&body)));
                Response::from_data([])
            }
            (Method::Post, "/error", _) => panic!("{}", String::from_utf8_lossy(&body)),
            (Method::Post, "/done", _) => break String::from_utf8(body).unwrap(),
            _ => Response::from_data([]).with_status_code(404),
        };
        request.respond(response).unwrap();
    };
    assert_eq!(errors.len(), names.len());
    println!("\nThe largest errors, as ΔE76, in {browser}:\n{}", errors.join("\n"));
}
