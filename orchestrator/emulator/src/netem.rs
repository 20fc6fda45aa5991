//! The netem back end: the kernel shapes what leaves each interface.
//!
//! netem counts delayed packets against its limit, but a lab's `queue` counts only those that wait
//! for the rate. So the root qdisc delays and loses, with no limit to speak of, and a link with a
//! rate gets a second netem below it that does nothing but queue.

use std::collections::HashMap;
use std::time::Duration;

use anyhow::Result;
use emu_model::topology::Shape;
use emu_model::units::BitRate;
use futures_util::{StreamExt, TryStreamExt};
use nix::errno::Errno;
use rtnetlink::Handle;
use rtnetlink::packet_core::{
    DefaultNla, NLM_F_ACK, NLM_F_CREATE, NLM_F_EXCL, NLM_F_REQUEST, NetlinkMessage, NetlinkPayload,
};
use rtnetlink::packet_route::RouteNetlinkMessage;
use rtnetlink::packet_route::tc::{TcAttribute, TcHandle, TcMessage, TcStats};

use crate::netlink::LOOPBACK;

pub const NO_NETEM: &str =
    "this kernel has no netem; load it with `modprobe sch_netem`, or use --link-backend relay";
const TCA_OPTIONS: u16 = 2;
const DELAY_DISTRIBUTION: u16 = 2;
const RATE: u16 = 6;
const RATE64: u16 = 8;
const LATENCY64: u16 = 10;
const JITTER64: u16 = 11;
const SEED: u16 = 14;
/// A table of delays holds multiples of the jitter, in this many parts.
const TABLE_SCALE: i16 = 8192;
/// A power of two, so that the kernel's random number picks each entry equally often.
const TABLE_ENTRIES: i16 = 2048;
const NO_LIMIT: u32 = 1 << 30;
const NANOS_PER_TICK: u128 = 64;
const DELAY_STAGE: TcHandle = TcHandle { major: 1, minor: 0 };
const QUEUE_STAGE: TcHandle = TcHandle { major: 2, minor: 0 };

/// Those of one interface.
#[derive(Default)]
pub struct Qdiscs {
    pub shape: Shape,
    /// Whether the link has a rate at any time. To add that stage later would drop the packets
    /// under way.
    pub has_queue: bool,
    /// Of the losses and the jitter. Kernels before 6.6 ignore it.
    pub seed: u64,
}

#[derive(Default)]
struct Options {
    delay: Duration,
    jitter: Duration,
    loss: f64,
    rate: Option<BitRate>,
    limit: u32,
    seed: u64,
}

/// Tries netem on the loopback of a scratch namespace, which also loads its module.
pub async fn is_available(scratch: &Handle) -> Result<bool> {
    match attach(scratch, LOOPBACK, &Qdiscs::default()).await {
        Ok(()) => Ok(true),
        Err(error) if matches!(error.downcast_ref(), Some(Errno::ENOENT | Errno::EOPNOTSUPP)) => {
            Ok(false)
        }
        Err(error) => Err(error),
    }
}

pub async fn attach(handle: &Handle, index: u32, qdiscs: &Qdiscs) -> Result<()> {
    configure(handle, index, qdiscs, NLM_F_CREATE | NLM_F_EXCL).await
}

/// Packets that netem holds already keep their times.
pub async fn change(handle: &Handle, index: u32, qdiscs: &Qdiscs) -> Result<()> {
    configure(handle, index, qdiscs, 0).await
}

async fn configure(handle: &Handle, index: u32, qdiscs: &Qdiscs, flags: u16) -> Result<()> {
    let Qdiscs { shape: Shape { delay, jitter, loss, rate, queue, .. }, has_queue, seed } = *qdiscs;
    let delaying = Options { delay, jitter, loss, rate: None, limit: NO_LIMIT, seed };
    request(handle, index, [TcHandle::ROOT, DELAY_STAGE], &delaying, flags).await?;
    if has_queue {
        // netem keeps the packet that is being sent in its queue too.
        let limit = rate.map_or(NO_LIMIT, |_| queue + 1);
        let place = [TcHandle { minor: 1, ..DELAY_STAGE }, QUEUE_STAGE];
        request(handle, index, place, &Options { rate, limit, ..Options::default() }, flags)
            .await?;
    }
    Ok(())
}

async fn request(
    handle: &Handle,
    index: u32,
    [parent, own]: [TcHandle; 2],
    options: &Options,
    flags: u16,
) -> Result<()> {
    let mut qdisc = TcMessage::with_index(index.cast_signed());
    (qdisc.header.parent, qdisc.header.handle) = (parent, own);
    qdisc.attributes = vec![
        TcAttribute::Kind("netem".into()),
        TcAttribute::Other(DefaultNla::new(TCA_OPTIONS, options.encode())),
    ];
    let mut request = NetlinkMessage::from(RouteNetlinkMessage::NewQueueDiscipline(qdisc));
    request.header.flags = NLM_F_REQUEST | NLM_F_ACK | flags;
    let mut replies = handle.clone().request(request)?;
    while let Some(reply) = replies.next().await {
        if let NetlinkPayload::Error(error) = reply.payload
            && error.code.is_some()
        {
            return Err(Errno::from_raw(-error.raw_code()).into());
        }
    }
    Ok(())
}

/// What loss and queue have dropped so far, by interface. A root counts its child's drops too.
pub async fn drops(handle: &Handle) -> Result<HashMap<u32, u64>> {
    statistic(handle, DELAY_STAGE, |it| it.drops.into()).await
}

/// The frames that wait for the rate or are being sent, by interface.
pub async fn queued(handle: &Handle) -> Result<HashMap<u32, u32>> {
    statistic(handle, QUEUE_STAGE, |it| it.qlen).await
}

async fn statistic<T>(
    handle: &Handle,
    stage: TcHandle,
    pick: fn(&TcStats) -> T,
) -> Result<HashMap<u32, T>> {
    let qdiscs: Vec<TcMessage> = handle.qdisc().get().execute().try_collect().await?;
    let read = |qdisc: &TcMessage| {
        qdisc.attributes.iter().find_map(|attribute| match attribute {
            TcAttribute::Stats(stats) => Some((qdisc.header.index.cast_unsigned(), pick(stats))),
            _ => None,
        })
    };
    Ok(qdiscs.iter().filter(|qdisc| qdisc.header.handle == stage).filter_map(read).collect())
}

impl Options {
    /// The kernel's `tc_netem_qopt`, then attributes. rtnetlink has no type for them.
    fn encode(&self) -> Vec<u8> {
        let ticks = |span: Duration| (span.as_nanos() / NANOS_PER_TICK) as u32;
        let loss = (self.loss * f64::from(u32::MAX)).round() as u32;
        let (gap, duplicate) = (0, 0);
        let fixed = [ticks(self.delay), self.limit, loss, gap, duplicate, ticks(self.jitter)];
        let mut bytes: Vec<u8> = fixed.iter().flat_map(|word| word.to_ne_bytes()).collect();
        let mut attribute = |kind: u16, value: &[u8]| {
            bytes.extend((4 + value.len() as u16).to_ne_bytes());
            bytes.extend(kind.to_ne_bytes());
            bytes.extend(value);
        };
        attribute(LATENCY64, &(self.delay.as_nanos() as u64).to_ne_bytes());
        attribute(JITTER64, &(self.jitter.as_nanos() as u64).to_ne_bytes());
        attribute(SEED, &self.seed.to_ne_bytes());
        // Without a table netem takes a 32-bit number modulo twice the jitter in nanoseconds. That
        // favours short delays: at 1 s of jitter, their mean is 58 ms too low.
        if !self.jitter.is_zero() {
            let half_step = TABLE_SCALE / TABLE_ENTRIES;
            let entries = (0..TABLE_ENTRIES).map(|it| (2 * it + 1) * half_step - TABLE_SCALE);
            attribute(DELAY_DISTRIBUTION, &entries.flat_map(i16::to_ne_bytes).collect::<Vec<_>>());
        }
        // A change keeps the old rate unless it names one, and 0 is none.
        let rate = self.rate.map_or(0, |BitRate(bits)| bits / 8);
        let narrow = u32::try_from(rate).unwrap_or(u32::MAX);
        // The rate in bytes, then three overheads that a plain link does not have.
        attribute(RATE, [narrow, 0, 0, 0].map(u32::to_ne_bytes).as_flattened());
        attribute(RATE64, &rate.to_ne_bytes());
        bytes
    }
}
