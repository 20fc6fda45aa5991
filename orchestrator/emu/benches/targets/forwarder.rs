//! One forwarder against a bare UDP echo and a bare relay, under the same client.

use std::net::{SocketAddrV4, UdpSocket};
use std::thread;
use std::time::Duration;

use nix::unistd::geteuid;

use crate::common::Bench;
use crate::one_link::{
    DOWNSTREAM, INTEREST, SERVER, UPSTREAM, across, data_for, interest, start_forwarder,
};
use crate::{Sample, row};

const SILENCE: Duration = Duration::from_millis(300);

fn bare(is_echo: bool, run_client: &dyn Fn() -> f64) -> f64 {
    let (socket, mut bytes) = (UdpSocket::bind(SERVER).unwrap(), [0; 2000]);
    let [upstream, downstream] =
        [UPSTREAM, DOWNSTREAM].map(|it| it.parse::<SocketAddrV4>().unwrap());
    let answer = data_for(&interest(0, 0));
    socket.set_read_timeout(Some(SILENCE)).unwrap();
    thread::scope(|scope| {
        scope.spawn(|| {
            while let Ok(length) = socket.recv(&mut bytes) {
                let _ = match bytes[0] {
                    _ if is_echo => socket.send_to(&answer, downstream),
                    INTEREST => socket.send_to(&bytes[..length], upstream),
                    _ => socket.send_to(&bytes[..length], downstream),
                };
            }
        });
        run_client()
    })
}

fn ours(run_client: &dyn Fn() -> f64) -> f64 {
    let (mut child, control) = start_forwarder(1000);
    let rate = run_client();
    drop(control);
    child.wait().unwrap();
    rate
}

pub fn against_bare_sockets(_: &Bench) {
    if !geteuid().is_root() {
        return row("one forwarder", "", "needs root");
    }
    for (hits, what, peer) in [(true, "hits", "echo"), (false, "misses", "relay")] {
        let pair = |_| (across(hits, ours) / 1e3, across(hits, |client| bare(hits, client)) / 1e3);
        let (ours, theirs): (Vec<_>, Vec<_>) = (0..5).map(pair).unzip();
        let [ours, theirs] = [ours, theirs].map(Sample::from_iter);
        row(
            &format!("one forwarder, thousand {what}/s"),
            format!("{ours:.0}"),
            &format!("a bare UDP {peer}: {theirs:.0}"),
        );
    }
}
