//! One server across a veth pair from a client, which is both its consumer and its origin.
//!
//! The client keeps a window of requests under way.

use std::net::UdpSocket;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use emu_core::{DaemonConfig, FaceSocket, Transit};
use emu_daemon::{Command as Order, Control, Traffic, clock};
use nix::sched::{CloneFlags, unshare};
use nix::unistd::gettid;

use crate::common::harness::Sandbox;

pub const SERVER: &str = "198.18.0.1:6363";
pub const UPSTREAM: &str = "198.18.0.0:6363";
pub const DOWNSTREAM: &str = "198.18.0.0:6364";
pub const INTEREST: u8 = 5;
pub const REQUESTS: u32 = 100_000;
const ROUTER: &str =
    "topology: {generate: {kind: line, routers: 1}}\nworkload: {warmup: 0, requests: 1}";
const WINDOW: u32 = 32;
const PATIENCE: Duration = Duration::from_secs(60);

/// `/emu/0/<eight digits>`, as a Name element.
fn name(object: u32) -> Vec<u8> {
    [b"\x07\x12\x08\x03emu\x08\x010\x08\x08", format!("{object:08}").as_bytes()].concat()
}

pub fn interest(object: u32, nonce: u32) -> Vec<u8> {
    [&[INTEREST, 26][..], &name(object), &[10, 4], &nonce.to_be_bytes()].concat()
}

/// With 1 KB of content. Zeros would be taken for an origin's, which a forwarder need not store.
pub fn data_for(interest: &[u8]) -> Vec<u8> {
    let signature = [&[22, 3, 27, 1, 0, 23, 32][..], &[0; 32]].concat();
    [&[6, 253, 4, 63][..], &interest[2..22], &[21, 253, 4, 0], &[1; 1024], &signature].concat()
}

fn ip(words: &str) {
    let status = Command::new("ip")
        .env("PATH", "/usr/sbin:/usr/bin:/sbin:/bin")
        .args(words.split(' '))
        .status();
    assert!(status.unwrap().success());
}

/// Our forwarder, as the server. It ends when its control socket is dropped.
pub fn start_forwarder(cache_size: u32) -> (Child, Control) {
    let log =
        Sandbox::new(ROUTER).sim(&[&format!("cache.size={cache_size}")]).text("logs/000-r0.jsonl");
    let mut config: DaemonConfig = serde_json::from_str(log.lines().next().unwrap()).unwrap();
    let face = |peer: &str| FaceSocket {
        peer: peer.parse().unwrap(),
        transit: Transit::Fixed(Duration::ZERO),
    };
    config.sockets = vec![face(DOWNSTREAM), face(UPSTREAM)];
    let (ours, theirs) = UnixStream::pair().unwrap();
    let mut program = Command::new(env!("CARGO_BIN_EXE_emu-forwarder"));
    let child = program.stdin(OwnedFd::from(theirs)).stdout(Stdio::null()).spawn().unwrap();
    let mut control = Control::new(ours);
    control.send(&config).unwrap();
    control.send(&Order::Resume(clock::now())).unwrap();
    (0..2).for_each(|_| assert!(control.receive::<Traffic>().unwrap().is_some()));
    (child, control)
}

/// Requests answered in a second. With `hits`, all ask for the same few objects.
fn drive(hits: bool) -> f64 {
    let [upstream, downstream] = [UPSTREAM, DOWNSTREAM].map(|it| UdpSocket::bind(it).unwrap());
    for socket in [&upstream, &downstream] {
        socket.connect(SERVER).and_then(|()| socket.set_nonblocking(true)).unwrap();
    }
    let ask = |serial: u32| {
        downstream.send(&interest(if hits { serial % 500 } else { serial }, serial)).unwrap()
    };
    (0..WINDOW).for_each(|it| _ = ask(it));
    let (start, mut answered, mut bytes) = (Instant::now(), 0, [0; 2000]);
    while answered < REQUESTS {
        assert!(start.elapsed() < PATIENCE, "only {answered} requests were answered");
        while upstream.recv(&mut bytes).is_ok() {
            upstream.send(&data_for(&bytes)).unwrap();
        }
        for _ in 0..WINDOW {
            let Ok(length) = downstream.recv(&mut bytes) else { break };
            assert!(length > 1024);
            ask(WINDOW + answered);
            answered += 1;
        }
    }
    f64::from(answered) / start.elapsed().as_secs_f64()
}

/// `serve` runs in the server's network namespace. What it is given runs the client, in another,
/// and returns the requests answered in a second.
pub fn across<T: Send>(hits: bool, serve: impl FnOnce(&dyn Fn() -> f64) -> T + Send) -> T {
    let ((ask, is_asked), (answer, answered)) = (mpsc::channel(), mpsc::channel());
    let client = move || {
        unshare(CloneFlags::CLONE_NEWNET).unwrap();
        ip(&format!(
            "link add client up type veth peer name server netns {}",
            is_asked.recv().unwrap()
        ));
        ip("address add 198.18.0.0/31 dev client");
        answer.send(0.0).unwrap();
        is_asked.iter().for_each(|_| answer.send(drive(hits)).unwrap());
    };
    let server = move || {
        unshare(CloneFlags::CLONE_NEWNET).unwrap();
        let call_client = || ask.send(gettid()).map(|()| answered.recv().unwrap()).unwrap();
        call_client();
        ["address add 198.18.0.1/31 dev server", "link set server up"].into_iter().for_each(ip);
        // The kernel activates a link up to a second after its carrier comes.
        thread::sleep(Duration::from_millis(1100));
        serve(&call_client)
    };
    thread::scope(|scope| {
        scope.spawn(client);
        scope.spawn(server).join().unwrap()
    })
}
