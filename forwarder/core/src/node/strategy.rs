//! NFD's strategies, for the Interests of programs that the caching schemes' papers do not know.

use std::time::Duration;

use super::Node;
use crate::ids::FaceId;
use crate::packet::{Field, Interest, Leg, Name};
use crate::policy::Request;
use crate::tables::Entry;

/// How long NFD at first lets a pending Interest hold others back, and how long at most.
pub const NFD_SUPPRESSION: [Duration; 2] = [Duration::from_millis(10), Duration::from_millis(250)];
/// The bytes of the prefix whose inherited route an Interest has taken. Every router has a route to
/// the longer prefix too, and would otherwise send it back.
const INHERITED_FROM: Field = Field::named("emu.inherited_from");

#[derive(Clone, Copy, PartialEq)]
pub enum Strategy {
    BestRoute,
    /// To every next hop. It sends no Nacks, since most such Interests are meant to go unanswered.
    Multicast,
}

impl Node {
    /// For the names under `prefix`. With `None`, they follow a shorter one again.
    pub fn choose_strategy(&mut self, prefix: &Name, strategy: Option<Strategy>) {
        self.strategies.retain(|(known, _)| known != prefix);
        self.strategies.extend(strategy.map(|it| (prefix.clone(), it)));
    }

    pub fn strategies(&self) -> &[(Name, Strategy)] {
        &self.strategies
    }

    #[inline]
    pub(super) fn is_multicast(&self, name: &Name) -> bool {
        let matching = self.strategies.iter().filter(|(prefix, _)| name.starts_with(prefix));
        let longest = || matching.max_by_key(|(prefix, _)| prefix.encoded_length());
        !name.is_lab_content() && longest().is_some_and(|(_, it)| *it == Strategy::Multicast)
    }

    /// `None` leaves the Interest on the leg that it came by.
    #[inline(always)]
    pub(super) fn own_leg(&self, interest: &Interest, from: FaceId) -> Option<Leg> {
        let is_unusual = interest.extras.is_some() || !interest.name.is_lab_content();
        let strategy =
            || (is_unusual && self.needs_strategy(interest, from)).then_some(Leg::STRATEGY);
        interest.selective_leg().or_else(strategy)
    }

    #[cold]
    fn needs_strategy(&self, interest @ Interest { name, .. }: &Interest, from: FaceId) -> bool {
        let is_own_prefix = self.context.is_local(from)
            && matches!(self.context.next_hops(name), [only] if only.face == from);
        is_own_prefix
            || !interest.forwarding_hint().is_empty()
            || name.is_localhop()
            || self.is_multicast(name)
    }

    #[cold]
    pub(super) fn follow_strategy(&self, interest: &Interest, request: &mut Request) {
        let (context, from) = (&self.context, request.from);
        let hint = interest.forwarding_hint().iter().find(|it| context.route(it).is_some());
        let most_bytes = request.header.get(INHERITED_FROM).map_or(usize::MAX, |it| it as usize);
        let mut next_hops = context.fib.with_inherited(hint.unwrap_or(&interest.name), most_bytes);
        let may_leave = !interest.name.is_localhop() || context.is_local(from);
        next_hops.retain(|(it, _)| it.face != from && (may_leave || context.is_local(it.face)));
        if self.is_multicast(&interest.name) {
            next_hops.sort_by_key(|(it, _)| it.face);
            next_hops.dedup_by_key(|(it, _)| it.face);
            next_hops.iter().for_each(|(it, _)| request.forward(it.face));
        } else if let Some(&(best, inherited_from)) = next_hops.first() {
            inherited_from.inspect(|&bytes| request.header.set(INHERITED_FROM, bytes as u64));
            request.forward(best.face);
        }
    }

    /// Whether `entry` holds back another Interest for its name, by NFD's rule: for an interval that
    /// doubles each time that one goes upstream again. `None` where that rule does not apply.
    pub(super) fn suppresses(&self, entry: &Entry) -> Option<bool> {
        let [usual, longest] = NFD_SUPPRESSION;
        let first = self.suppression.or((!entry.interest.name.is_lab_content()).then_some(usual))?;
        let interval = first.saturating_mul(2_u32.saturating_pow(entry.repeats.into()));
        Some(self.context.now.since(entry.led_since) < interval.min(longest.max(first)))
    }
}
