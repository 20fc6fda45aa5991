//! What a policy asks of its lab.

use super::PolicyInfo;

#[derive(Clone, Copy, Default)]
pub struct Needs {
    /// For a lab that names none.
    pub placement: Option<&'static PolicyInfo>,
    /// The choices in which that placement leaves its defaults.
    pub placement_choices: &'static [(&'static str, &'static str)],
    /// `NodeView::directory`.
    pub directory: bool,
    /// `ReplicaDirectory::take_changes` too.
    pub replica_counts: bool,
    /// `Facts::ways_to_routers` and `Facts::caching_routers`.
    pub router_routes: bool,
    /// A route by way of each neighbouring router, behind the best one.
    pub other_routes: bool,
    /// `Facts::second_paths`.
    pub second_paths: bool,
    /// It may search before it asks the origin, so consumers must wait longer.
    pub detours: bool,
    /// `Forwarding::next_tick` is heeded.
    pub ticks: bool,
    /// It has nothing to follow if every router on a path keeps a copy.
    pub trails: bool,
    /// A forwarding policy that alone decides where copies go, and so leaves a placement nothing
    /// to do.
    pub places: bool,
    /// `Facts::centrality`, beyond the degree.
    pub centralities: bool,
    /// `Facts::reputations`.
    pub reputations: bool,
    /// Stores that are full from the start.
    pub preload: bool,
    /// Origins log what they are asked for, to rank its estimates against.
    pub producer_counts: bool,
    /// Every router must run it.
    pub everywhere: bool,
    /// A placement that alone decides what stays, and so leaves a replacement policy nothing to do.
    pub evicts: bool,
    /// A placement that routes Interests, and so leaves a forwarding policy nothing to do.
    pub steers: bool,
    /// What goes amiss with objects of one chunk. It follows the policy's name in a warning.
    pub on_single_chunks: Option<&'static str>,
    /// It steers by measured round trips or loads, so real packets may rightly take other paths than
    /// simulated ones.
    pub round_trips: bool,
}
