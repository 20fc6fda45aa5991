//! What policies ask for through their context: ticks, evictions, pushes and control messages.

use anyhow::{Result, anyhow};

use super::{Node, Sends};
use crate::ids::FaceId;
use crate::packet::{Body, Leg, Message, Packet, PolicyHeader, Tracking};
use crate::policy::{Action, PolicyKind};
use crate::time::Time;
use crate::wire::MAX_CONTENT_BYTES;

impl Node {
    /// Does what hooks have asked for. A message carries the tracking of its `cause`, so that a
    /// search counts in a request's ideal time.
    #[inline(always)]
    pub(super) fn act(&mut self, cause: Option<&Tracking>, out: &mut Sends) -> Result<()> {
        // An eviction calls hooks, which may ask for more.
        while !self.context.actions.get_mut().is_empty() {
            self.act_once(cause.copied(), out)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn act_once(&mut self, cause: Option<Tracking>, out: &mut Sends) -> Result<()> {
        let mut actions = std::mem::take(self.context.actions.get_mut());
        for (caller, action) in actions.drain(..) {
            self.perform(caller, action, cause, out)?;
        }
        self.reschedule();
        if self.context.actions.get_mut().is_empty() {
            *self.context.actions.get_mut() = actions;
        }
        Ok(())
    }

    fn perform(
        &mut self,
        caller: PolicyKind,
        action: Action,
        tracking: Option<Tracking>,
        out: &mut Sends,
    ) -> Result<()> {
        match action {
            Action::Tick(time) => match caller {
                PolicyKind::Placement => self.policies.placement_tick = time,
                PolicyKind::Forwarding => self.policies.forwarding_tick = time,
                PolicyKind::Replacement => return Err(self.failure(caller, "cannot have ticks")),
            },
            Action::Evict(name) => self.evict(&name, caller),
            Action::Place(name, admission) => self.place(name, &admission),
            Action::Push(face, name) => {
                let store = &self.context.content_store;
                if let Some(slot) = store.slot_of(&name)
                    && let Some(data) = store.data_in(slot)
                {
                    let mut header = PolicyHeader::empty(0, Leg::PUSHED);
                    if let Some(objects) = &store.whole_objects {
                        header.set(PolicyHeader::OBJECT_BYTES, objects.bytes_in(slot));
                    }
                    out.push((
                        face,
                        Box::new(Packet { header, ..Packet::bare(Body::Data(data.clone())) }),
                    ));
                }
            }
            Action::Send(face, message) => {
                self.check_face(caller, face)?;
                if message.content.len() > MAX_CONTENT_BYTES.into() {
                    return Err(self.failure(caller, "sends a message of over 60 KB; split it"));
                }
                out.push((
                    face,
                    Box::new(Packet { tracking, ..Packet::bare(Body::Control(message)) }),
                ));
            }
            Action::FireTimer(name) => self.fire_timer(&name, tracking, out)?,
            Action::Fail(problem) => return Err(self.failure(caller, &problem)),
        }
        Ok(())
    }

    #[inline]
    pub(super) fn check_face(&self, caller: PolicyKind, face: FaceId) -> Result<()> {
        if self.context.has_face(face) { Ok(()) } else { Err(self.no_face(caller, face)) }
    }

    #[cold]
    fn no_face(&self, caller: PolicyKind, face: FaceId) -> anyhow::Error {
        self.failure(caller, &format!("sends by {face:?}, which does not exist"))
    }

    #[cold]
    pub(super) fn failure(&self, caller: PolicyKind, problem: &str) -> anyhow::Error {
        let (policy, seconds) = (self.choices.describe(caller), self.now().0 as f64 / 1e9);
        anyhow!("on {} at {seconds:.6} s of lab time, {policy} {problem}", self.context.name)
    }

    pub(super) fn on_message(
        &mut self,
        from: FaceId,
        message: &Message,
        tracking: Option<&Tracking>,
        out: &mut Sends,
    ) -> Result<()> {
        let context = self.context.draw_for(tracking, None).lent_to(PolicyKind::Forwarding);
        self.policies.forwarding.on_message(context, from, message);
        if let Some(placement) = self.policies.placement_internals() {
            placement.on_message(context.lent_to(PolicyKind::Placement), from, message);
        }
        self.act(tracking, out)
    }

    #[inline]
    pub(super) fn next_forwarding_tick(&self) -> Time {
        self.policies.forwarding_tick.max(self.schedule.ticks_from)
    }

    pub(super) fn tick_placement(&mut self, out: &mut Sends) -> Result<()> {
        if self.policies.placement_tick > self.now() {
            return Ok(());
        }
        self.policies.placement_tick = Time::NEVER;
        self.policies
            .placement
            .on_tick(self.context.draw_for(None, None).lent_to(PolicyKind::Placement));
        self.act(None, out)?;
        self.check_next_tick(PolicyKind::Placement, self.policies.placement_tick)
    }

    pub(super) fn tick_forwarding(&mut self, out: &mut Sends) -> Result<()> {
        if self.next_forwarding_tick() > self.now() {
            return Ok(());
        }
        self.policies.forwarding_tick = Time::NEVER;
        self.policies
            .forwarding
            .on_tick(self.context.draw_for(None, None).lent_to(PolicyKind::Forwarding));
        self.act(None, out)?;
        self.check_next_tick(PolicyKind::Forwarding, self.policies.forwarding_tick)
    }

    /// Virtual time would otherwise stand still for ever.
    fn check_next_tick(&self, caller: PolicyKind, next: Time) -> Result<()> {
        match next > self.now() {
            true => Ok(()),
            false => Err(self.failure(caller, "must schedule its next tick later than this one")),
        }
    }
}
