//! What a policy may know of its node, and what it may have the node do.

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::time::Duration;

use super::{Admission, PolicyKind, PolicyNumbers, Slot, TrailCounts};
use crate::config::{Centrality, FaceKind, Facts, NextHop, NodeConfig};
use crate::directory::ReplicaDirectory;
use crate::draw::Draw;
use crate::ids::{FaceId, NodeId};
use crate::journal::{Decision, Journal};
use crate::packet::{Message, Name, Tracking};
use crate::tables::{ContentStore, Fib};
use crate::time::Time;

/// The node that a policy runs in, as one hook sees it.
///
/// It shows only what a real router could know. What a hook asks for, such as an eviction or a
/// message, is done once the node has dealt with the packet or tick in hand.
pub struct Context {
    /// Which node this is.
    pub id: NodeId,
    /// The lab's time.
    pub now: Time,
    pub(crate) faces: Vec<FaceKind>,
    /// Those whose links have no carrier.
    pub(crate) down_faces: Vec<FaceId>,
    pub(crate) fib: Fib,
    pub(crate) facts: Box<Facts>,
    pub(crate) directory: Option<Box<dyn ReplicaDirectory>>,
    pub(crate) content_store: ContentStore,
    /// What hooks have asked for, and which policy asked.
    pub(crate) actions: RefCell<Vec<(PolicyKind, Action)>>,
    pub(crate) numbers: RefCell<PolicyNumbers>,
    pub(crate) trail_counts: Cell<Option<TrailCounts>>,
    pub(crate) name: String,
    /// As `PolicyHeader::future_at` has it, for the packet in hand.
    pub(crate) future: Option<u64>,
    pub(crate) knows_future: bool,
    pub(crate) journal: Option<Box<Journal>>,
    draw: Draw,
    caller: Cell<PolicyKind>,
    /// What tells this request's draws from another's: its serial number and attempt, or a nonce.
    draw_keys: Cell<(u64, Option<u8>)>,
}

pub enum Action {
    Tick(Time),
    Evict(Name),
    Push(FaceId, Name),
    Place(Name, Admission),
    Send(FaceId, Message),
    FireTimer(Name),
    Fail(String),
}

impl Context {
    pub(crate) fn new(config: &NodeConfig) -> Self {
        Self {
            id: config.id,
            now: Time(0),
            faces: config.faces.clone(),
            down_faces: Vec::new(),
            fib: Fib::new(&config.routes),
            facts: Box::new(config.facts.clone()),
            directory: None,
            content_store: ContentStore::new(config.cache_chunks, config.cache_bytes),
            actions: RefCell::default(),
            numbers: RefCell::default(),
            trail_counts: Cell::default(),
            name: config.name.clone(),
            future: None,
            knows_future: config.knows_future,
            journal: None,
            draw: Draw::seeded(config.seed).about("node").about(&config.name),
            caller: PolicyKind::Placement.into(),
            draw_keys: Cell::default(),
        }
    }

    /// From now on, draws are those of the request with this tracking or else this nonce.
    #[inline(always)]
    pub(crate) fn draw_for(&self, tracking: Option<&Tracking>, nonce: Option<u32>) -> &Self {
        let untracked = (nonce.unwrap_or_default().into(), None);
        self.draw_keys.set(tracking.map_or(untracked, |it| (it.request, Some(it.attempt))));
        self
    }

    /// For the next hook, so that what it asks for is put down to its policy.
    #[inline(always)]
    pub(crate) fn lent_to(&self, caller: PolicyKind) -> &Self {
        self.caller.set(caller);
        self
    }

    #[inline(always)]
    pub(crate) fn note(&self, decision: impl FnOnce() -> Decision) {
        if let Some(journal) = &self.journal {
            journal.add(decision());
        }
    }
}

/// The content store.
impl Context {
    /// Whether a copy of `name` is stored. Asking does not count as a hit.
    #[inline]
    pub fn holds(&self, name: &Name) -> bool {
        self.content_store.holder_of(name).is_some()
    }

    /// How many chunks the content store can hold.
    #[inline]
    pub fn capacity(&self) -> usize {
        self.content_store.capacity()
    }

    /// The capacity in the unit of [`Delivery::size`](super::Delivery::size): chunks or, where
    /// whole objects are kept, bytes.
    #[inline]
    pub fn space(&self) -> u64 {
        self.content_store.whole_objects.as_ref().map_or(self.capacity() as u64, |it| it.space)
    }

    /// How much of that space is taken.
    #[inline]
    pub fn used_space(&self) -> u64 {
        let store = &self.content_store;
        store.whole_objects.as_ref().map_or(store.count() as u64, |it| it.used)
    }

    /// The space that the copy in `slot` takes.
    #[inline]
    pub fn size_in(&self, slot: Slot) -> u64 {
        self.content_store.whole_objects.as_ref().map_or(1, |it| it.bytes_in(slot))
    }

    /// Every slot in use has a lower number than this.
    pub fn slot_count(&self) -> usize {
        self.content_store.slot_count()
    }

    /// Whether another chunk fits without an eviction. Where whole objects are kept, whether the one
    /// that is arriving does.
    #[inline]
    pub fn has_room(&self) -> bool {
        self.content_store.has_room()
    }

    /// The names of all stored copies, in an order that is the same in every run.
    pub fn stored_names(&self) -> impl Iterator<Item = &Name> {
        self.content_store.names()
    }

    /// The name of the copy in `slot`, unless that is empty.
    pub fn name_in(&self, slot: Slot) -> Option<&Name> {
        self.content_store.data_in(slot).map(|data| &data.name)
    }
}

/// The network around the node.
impl Context {
    /// The node's name in the lab.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The faces that lead to other routers, without those whose links are down.
    pub fn neighbours(&self) -> impl Iterator<Item = FaceId> {
        self.facts.neighbours.iter().copied().filter(|&face| self.is_up(face))
    }

    /// Whether `face` leads to this router's own consumers or programs.
    #[inline]
    pub fn is_local(&self, face: FaceId) -> bool {
        self.faces.get(face.index()) == Some(&FaceKind::Application)
    }

    /// Whether consumers or programs are attached to this router.
    pub fn is_edge(&self) -> bool {
        self.faces.contains(&FaceKind::Application)
    }

    /// Whether the link of `face` has a carrier. A link that only loses its packets is still up.
    #[inline]
    pub fn is_up(&self, face: FaceId) -> bool {
        !self.down_faces.contains(&face)
    }

    /// The round trip of the link of `face`, by its delays at the start of the run.
    pub fn link_round_trip(&self, face: FaceId) -> Duration {
        self.facts.link_round_trips.get(face.index()).copied().unwrap_or_default()
    }

    /// The bits a second that can arrive by `face`. `None` if its link has no rate.
    pub fn incoming_rate(&self, face: FaceId) -> Option<u64> {
        *self.facts.incoming_rates.get(face.index())?
    }

    /// The first step of the least-cost route to the origin of `name`.
    #[inline]
    pub fn route(&self, name: &Name) -> Option<NextHop> {
        self.next_hops(name).first().copied()
    }

    /// The FIB's routes to the origin of `name`, best first. There is only one unless the policy
    /// sets [`Needs::other_routes`](super::Needs::other_routes).
    #[inline]
    pub fn next_hops(&self, name: &Name) -> &[NextHop] {
        self.fib.next_hops(name)
    }

    /// The first step toward `router`. `None` for this router, and for one out of reach.
    ///
    /// It fails the run unless the policy sets [`Needs::router_routes`](super::Needs::router_routes).
    pub fn next_hop_to(&self, router: NodeId) -> Option<NextHop> {
        let all = &self.facts.next_hops_to_routers;
        if all.is_empty() && self.facts.is_router {
            self.fail("reads next_hop_to without asking for it; set Needs::router_routes");
        }
        *all.get(router.index())?
    }

    /// How many routers this one has links to.
    pub fn degree(&self) -> usize {
        self.facts.centrality.dc
    }

    /// How central this router is in the map.
    ///
    /// It fails the run unless the policy sets [`Needs::centralities`](super::Needs::centralities).
    pub fn centrality(&self) -> &Centrality {
        if !self.facts.has_centralities && self.facts.is_router {
            self.fail("reads centrality without asking for it; set Needs::centralities");
        }
        &self.facts.centrality
    }
}

/// What no real router knows. These fail the run unless the policy sets
/// [`Needs::future`](super::Needs::future).
impl Context {
    /// The number of the request in hand, among all requests for objects since the warm-up began.
    /// `None` for one that has left its route, and for a program's.
    pub fn request_number(&self) -> Option<u32> {
        self.known_future().map(|both| (both >> 32) as u32)
    }

    /// The number of the next request for the same object whose route leads through this router.
    /// `None` if there is none. A cache further down may still answer that request.
    pub fn next_request(&self) -> Option<u32> {
        self.known_future().map(|both| both as u32).filter(|&next| next > 0)
    }

    fn known_future(&self) -> Option<u64> {
        if !self.knows_future {
            self.fail("reads the future without asking for it; set Needs::future");
        }
        self.future
    }
}

/// Chance, and what a policy can have done.
impl Context {
    /// A random number for this node, the request in hand and `purpose`.
    ///
    /// The same three always give the same number, so use another purpose, or [`Draw::with`], for a
    /// second draw. A tick has no request, so add `.with(node.now.0)` there.
    #[inline]
    pub fn draw(&self, purpose: &str) -> Draw {
        let (key, attempt) = self.draw_keys.get();
        let draw = self.draw.with(key);
        attempt.map_or(draw, |attempt| draw.with(attempt.into())).about(purpose)
    }

    /// Has this policy's `on_tick` called at `time`, in place of any tick that was scheduled.
    /// [`Time::NEVER`] cancels it. A replacement policy has no ticks.
    pub fn schedule_tick(&self, time: Time) {
        self.ask(Action::Tick(time));
    }

    /// Evicts the copy of `name`, if there is one.
    pub fn evict(&self, name: &Name) {
        self.ask(Action::Evict(name.clone()));
    }

    /// Sends a control message by each of `faces`, to the forwarding policy of the router there.
    pub fn send(&self, faces: impl IntoIterator<Item = FaceId>, message: &Message) {
        faces.into_iter().for_each(|face| self.ask(Action::Send(face, message.clone())));
    }

    /// Adds `amount` to this node's cell in the column `policy_<name>` of `nodes.csv`. The sum
    /// starts from zero when the measurement does.
    pub fn count(&self, name: &str, amount: f64) {
        self.numbers.borrow_mut().count(name, amount).unwrap_or_else(|it| self.fail(it));
    }

    /// Sets this node's cell in the column `policy_<name>` of `nodes.csv`. The last value stands.
    pub fn publish(&self, name: &str, value: f64) {
        self.numbers.borrow_mut().publish(name, value).unwrap_or_else(|it| self.fail(it));
    }

    /// Gives the reason for what this hook decides, which `emu explain` shows. In any other run the
    /// text is never formatted, so `format_args!` makes the call almost free.
    #[inline(always)]
    pub fn explain(&self, reason: impl Display) {
        if self.journal.as_ref().is_some_and(|it| it.is_open) {
            self.note_reason(&reason);
        }
    }

    #[cold]
    fn note_reason(&self, reason: &dyn Display) {
        self.note(|| Decision::Reason(self.caller.get(), reason.to_string()));
    }

    /// Ends the run with an error that names this router, the policy and the lab's time.
    pub fn fail(&self, problem: impl Into<String>) {
        self.ask(Action::Fail(problem.into()));
    }

    fn ask(&self, action: Action) {
        self.actions.borrow_mut().push((self.caller.get(), action));
    }
}

#[doc(hidden)]
impl Context {
    #[inline]
    pub fn facts(&self) -> &Facts {
        &self.facts
    }

    #[inline]
    pub fn slot_of(&self, name: &Name) -> Option<Slot> {
        self.content_store.slot_of(name)
    }

    pub fn knows_future(&self) -> bool {
        self.knows_future
    }

    /// Whether the draw for `purpose` succeeds. `emu explain` shows both numbers.
    #[inline]
    pub fn chance(&self, purpose: &str, probability: f64) -> bool {
        let draw = self.draw(purpose);
        let drawn = draw.unit();
        self.explain(format_args!("it drew {drawn:.3} against a probability of {probability:.3}"));
        draw.chance(probability)
    }

    pub fn has_face(&self, face: FaceId) -> bool {
        face.index() < self.faces.len()
    }

    /// For this node, whatever the request.
    pub fn own_draw(&self) -> Draw {
        self.draw
    }

    /// Only there for a policy whose needs ask for it.
    pub fn directory(&self) -> Option<&dyn ReplicaDirectory> {
        self.directory.as_deref()
    }

    /// The best next hop that does not lead back to `from`.
    #[inline]
    pub fn onward(&self, name: &Name, from: FaceId) -> Option<NextHop> {
        self.next_hops(name).iter().find(|it| it.face != from).copied()
    }

    /// Sends the stored copy of `name` by `face`, though nobody asked for it there.
    pub fn push(&self, face: FaceId, name: &Name) {
        self.ask(Action::Push(face, name.clone()));
    }

    /// Stores a chunk of the lab though no Data brings it. A copy that is there counts as new.
    pub fn place(&self, name: &Name, admission: Admission) {
        self.ask(Action::Place(name.clone(), admission));
    }

    #[inline]
    pub fn count_trails(&self, change: impl FnOnce(&mut TrailCounts)) {
        let mut counts = self.trail_counts.get().unwrap_or_default();
        change(&mut counts);
        self.trail_counts.set(Some(counts));
    }

    /// Calls `on_timer` at once for a request that waits for nothing but its timer.
    pub fn fire_timer(&self, name: &Name) {
        self.ask(Action::FireTimer(name.clone()));
    }
}
