//! The relay back end: one process, in the middle of every link, holds each frame until it is due.

mod ring;
mod schedule;
mod sleeper;

use std::time::Duration;

use anyhow::{Context, Result};
use emu_core::wire::postpone_departure;
use emu_core::{FRAME_HEADER_BYTES, Slowdown};
use emu_daemon::{Control, clock, drop_capabilities};
use emu_model::plan::Plan;
use emu_model::topology::{LineChange, Shape};
use serde::{Deserialize, Serialize};

use super::addresses::Port;
use super::priority;
use ring::{OFFLOAD_HEADER_BYTES, PacketSocket};
use schedule::Schedule;
use sleeper::{Sleeper, Woken};

/// Receiving and sending take turns of this many frames.
const TURN: usize = 256;

/// The first message to the relay. Each later one is a list of changes to its lines, perhaps
/// empty, which it answers with its `Counts`.
#[derive(Serialize, Deserialize)]
pub struct Config {
    seed: u64,
    directions: Vec<Direction>,
    /// On any line, at any time that the plan knows of.
    shortest_hold: Duration,
}

/// By line.
#[derive(Serialize, Deserialize)]
pub struct Counts {
    pub drops: Vec<u64>,
    pub queued: Vec<u32>,
}

#[derive(Serialize, Deserialize)]
struct Direction {
    ingress: u32,
    egress: u32,
    shape: Shape,
    is_steady: bool,
}

impl Config {
    /// The links of a lab that `is_open` may change in any way.
    pub fn of(plan: &Plan, is_open: bool, slowdown: Slowdown) -> Self {
        let direction = |port: Port| Direction {
            ingress: port.wire_index(),
            egress: port.opposite().wire_index(),
            shape: port.shape(plan).slowed(slowdown),
            is_steady: !is_open && plan.is_steady(port.line()),
        };
        let shortest_hold = plan
            .every_shape()
            .map(|it| slowdown.to_real(it.delay - it.jitter))
            .min()
            .unwrap_or_default();
        Self {
            seed: plan.seed,
            directions: Port::all(plan).map(direction).collect(),
            shortest_hold,
        }
    }
}

pub fn try_socket() -> Result<()> {
    Ok(PacketSocket::open().map(drop)?)
}

pub fn run() -> Result<()> {
    let mut control = Control::inherited()?;
    let Some(Config { seed, directions, shortest_hold }) = control.receive()? else {
        return Ok(());
    };
    let mut socket = PacketSocket::open().context("the relay cannot open its packet socket")?;
    let mut schedule = Schedule::new(seed, directions.iter().map(|it| it.shape));
    let mut sleeper = Sleeper::new(shortest_hold)?;
    priority::raise(priority::RELAY);
    drop_capabilities()?;
    loop {
        if sleeper.wait(schedule.next_deadline(), &socket, &control)? == Woken::ByCommand {
            let Some(changes) = control.receive::<Vec<LineChange>>()? else {
                return Ok(());
            };
            for change in &changes {
                schedule.change(change);
                sleeper.allow_for(change.shape.delay - change.shape.jitter);
            }
            control
                .send(&Counts { drops: schedule.drops(), queued: schedule.queued(clock::now()) })?;
        }
        socket.receive(TURN, |frame| {
            if let Ok(index) = directions.binary_search_by_key(&frame.interface, |it| it.ingress) {
                schedule.admit(index, clock::from_wall_stamp(frame.stamp), frame.bytes);
            }
        });
        for _ in 0..TURN {
            let now = clock::now();
            let Some(mut frame) = schedule.take_due(now) else {
                break;
            };
            let Direction { egress, is_steady, .. } = &directions[frame.direction];
            if !is_steady {
                record_lateness(&mut frame.bytes, now.since(frame.due));
            }
            socket.send(*egress, &frame.bytes);
            schedule.recycle(frame);
        }
    }
}

/// Writes the relay's `lateness` into a lab packet, so that it is not taken for the link's doing.
fn record_lateness(bytes: &mut [u8], lateness: Duration) {
    // The kernel leaves a local UDP checksum for later, so the payload may still change.
    if ring::awaits_checksum(bytes)
        && let Some(datagram) = bytes.get_mut(OFFLOAD_HEADER_BYTES + FRAME_HEADER_BYTES..)
    {
        postpone_departure(datagram, lateness);
    }
}
