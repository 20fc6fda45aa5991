//! Data arrives: it is shown to both policies, perhaps stored, and passed to all who wait.

use std::iter::from_fn;

use smallvec::SmallVec;

use super::{Answer, Node, Popularity, Sends};
use crate::ids::FaceId;
use crate::packet::{Data, Name, Payload, PolicyHeader};
use crate::placement::{Admission, Delivery};
use crate::tables::{Downstream, Entry};
use crate::wire;

impl Node {
    pub(super) fn on_data(&mut self, data: &Data, answer: Answer, out: &mut Sends) {
        let Answer { face, mut header, trace } = answer;
        let entries = self.take_answered(data, face, header.leg);
        entries.iter().for_each(|entry| self.timers.cancel(entry.timer));
        let is_pushed = header.leg == PolicyHeader::PUSHED;
        let ends_here = header.leg != 0 && entries.iter().all(|entry| entry.leg != header.leg);
        self.counters.probes_answered += u64::from(ends_here && !is_pushed);
        self.counters.data += 1;
        let now = self.state.now;
        let askers: SmallVec<[&Downstream; 4]> =
            entries.iter().flat_map(|entry| entry.still_waiting(now)).collect();
        self.counters.unsolicited += u64::from(askers.is_empty() && !is_pushed);
        let requests: SmallVec<[_; 4]> = askers.iter().map(|it| (it.face, &it.header)).collect();
        let mut delivery = Delivery {
            data,
            from: face,
            header: &mut header,
            requests: &requests,
            asked: entries.iter().map(|entry| entry.made).min().unwrap_or(now),
            estimate: None,
        };

        // With no request to tell them apart, two pushes of one name still get their own draws.
        let unasked = (trace, Some((data.name.stable_hash() ^ now.0) as u32));
        let (cause, nonce) = askers.first().map_or(unasked, |it| (it.trace, it.nonce));
        let view = self.state.view(cause, nonce);
        let admission = match self.forwarding.keeps(&view, &data.name) {
            _ if !self.state.has_cache() => Admission::Skip,
            Some(keeps_copy) => Admission::when(keeps_copy),
            None if !askers.is_empty() => self.placement.on_data(&view, &mut delivery),
            None => self.placement.on_unsolicited(&view, &mut delivery),
        };
        self.admit(admission, &delivery, view.draw);
        if let (Payload::Signed(_), false) = (&data.payload, askers.is_empty()) {
            self.state.store.renew(data, now);
        }
        if let (Some(cause), Some(_)) = (cause, delivery.estimate) {
            self.popularity.push(Popularity(cause.request, data.name.clone(), delivery.estimate));
        }
        if is_pushed {
            return self.relay(data, &header, trace, out);
        }
        self.forwarding.on_data(&self.state.view(trace, None), &mut delivery);
        for asker in &askers {
            self.deliver(asker, data, header.clone(), trace, out);
        }
        self.push(data, out);
    }

    /// The entries that asked `face` on `leg` for something that `data` is.
    fn take_answered(&mut self, data: &Data, face: FaceId, leg: u16) -> SmallVec<[Box<Entry>; 1]> {
        let asked = |entry: &Entry| entry.asked(face, leg).is_some();
        let mut entries: SmallVec<_> = from_fn(|| self.pit.take(&data.name, asked)).collect();
        if self.pit.has_had_inexact {
            let takes_longer = |entry: &Entry| entry.interest.can_be_prefix && asked(entry);
            for prefix in data.name.prefixes().flat_map(Name::decode) {
                entries.extend(from_fn(|| self.pit.take(&prefix, takes_longer)));
            }
            let full_name = data.name.with_digest(&wire::digest(data));
            entries.extend(from_fn(|| self.pit.take(&full_name, asked)));
        }
        entries
    }
}
