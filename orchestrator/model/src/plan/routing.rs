//! Each router's routes: to the nearest origin of each share of the catalog, and to other routers.

use std::time::Duration;

use emu_core::{Name, NextHop, Route, Routes, SecondHop};

use super::timeout::Extent;
use super::{Condition, Consumer, End, FRAME_OVERHEAD_BYTES, Plan, chunk_frames};
use crate::lab::Lab;
use crate::topology::Link;
use crate::topology::routes::{Exit, RouteFinder, Step};

impl Plan {
    /// By router.
    pub fn routes_under(&self, lab: &Lab, condition: &Condition) -> Vec<Routes> {
        Surveyor::new(self, lab).survey(condition).routes
    }

    /// `None` at the destination, and for a consumer.
    pub fn next_hop(&self, Step { exit, hops, round_trip, .. }: Step) -> Option<NextHop> {
        match exit.map(|(link, side)| self.links[link].ends[side])? {
            End::Node(_, face) => Some(NextHop { face, hops, round_trip }),
            End::Consumer(_) => None,
        }
    }

    pub(super) fn add_routes(&mut self, lab: &Lab) {
        let survey = Surveyor::new(self, lab).survey(&Condition::at_start(self));
        (self.longest_round_trip, self.extent) = (survey.longest_round_trip, survey.extent);
        let origin_hops = lab.origins.hops();
        for of_share in survey.nearest {
            // The map starts whole, so every consumer has an origin.
            for (consumer, (origin, hops)) in
                self.consumers.iter_mut().zip(of_share.into_iter().flatten())
            {
                consumer.nearest.push((self.origins[origin], hops + origin_hops));
            }
        }
        self.add_reconvergence(lab, &survey.routes);
        for (node, routes) in self.nodes.iter_mut().zip(survey.routes) {
            node.routes = routes.to_origins;
            (node.facts.next_hops_to_routers, node.facts.second_paths) =
                (routes.to_routers, routes.second_paths);
        }
    }
}

/// The routes of the whole network, in one condition.
pub struct Survey {
    /// By router.
    pub routes: Vec<Routes>,
    /// By share, then by consumer: the nearest origin that holds it, and the hops to its router.
    pub nearest: Vec<Vec<Option<(usize, u32)>>>,
    /// As in `Plan`.
    pub longest_round_trip: Duration,
    pub extent: Extent,
}

pub struct Surveyor<'a> {
    plan: &'a Plan,
    lab: &'a Lab,
    /// By share.
    holders: Vec<Vec<usize>>,
    /// By direction of each link: its slowest crossing ever, for an Interest and for a chunk.
    crossings: Vec<[Duration; 2]>,
    /// Likewise: the wait in a queue that is full of Interests, or of chunks. Each chunk answers an
    /// Interest that came the other way, so one of each bounds the wait in a link's two queues.
    waits: Vec<[Duration; 2]>,
    /// By router.
    wants_other_routes: Vec<bool>,
}

impl<'a> Surveyor<'a> {
    pub fn new(plan: &'a Plan, lab: &'a Lab) -> Self {
        let sizes = [FRAME_OVERHEAD_BYTES, plan.chunk_frame_bytes()];
        let slowest = |line, bytes| plan.shapes_of(line).map(|it| it.slowest_crossing(bytes)).max();
        let frames = [1, chunk_frames(plan.workload.chunk_bytes) as u32];
        let wait = |line, kind: usize| {
            let waits = plan.shapes_of(line).filter_map(|shape| {
                Some(shape.rate?.time_to_send(sizes[kind]) * shape.queue / frames[kind])
            });
            waits.max().unwrap_or_default()
        };
        let lines = 0..2 * plan.links.len();
        Self {
            plan,
            lab,
            holders: plan.holders(lab),
            crossings: lines
                .clone()
                .map(|line| sizes.map(|it| slowest(line, it).unwrap_or_default()))
                .collect(),
            waits: lines.map(|line| [wait(line, 0), wait(line, 1)]).collect(),
            wants_other_routes: lab
                .routers
                .iter()
                .map(|it| it.policies().iter().any(|it| it.needs.other_routes))
                .collect(),
        }
    }

    pub fn survey(&self, condition: &Condition) -> Survey {
        let Self { plan, lab, .. } = *self;
        let finder = RouteFinder::new(&lab.map, lab.routing, |link| condition.usable(plan, link));
        let routes = vec![Routes::default(); plan.routers];
        let extent = Extent { diameter: self.diameter(&finder), ..Extent::default() };
        let mut survey =
            Survey { routes, nearest: Vec::new(), longest_round_trip: Duration::ZERO, extent };
        let mut second_hops =
            lab.needs(|it| it.second_paths).then(|| vec![Vec::new(); plan.routers]);
        let mut longest_second = Duration::ZERO;
        for (share, holders) in self.holders.iter().enumerate() {
            let goals = holders.iter().filter_map(|&holder| plan.goal(lab, condition, holder));
            let nearest = finder.toward_nearest(goals);
            let steps: Vec<_> = nearest.iter().map(|it| it.map(|(step, _)| step)).collect();
            self.add_share(&mut survey, &finder, share, &steps);
            let of_consumer = |it: &Consumer| {
                nearest[it.router.index()].map(|(step, holder)| (holder, step.hops))
            };
            survey.nearest.push(plan.consumers.iter().map(of_consumer).collect());
            if let Some(by_router) = &mut second_hops {
                longest_second =
                    longest_second.max(self.add_second_hops(by_router, &finder, share, &steps));
            }
        }
        for (routes, mut hops) in survey.routes.iter_mut().zip(second_hops.into_iter().flatten()) {
            hops.sort_by_key(|it: &SecondHop| (it.source.0, it.origin));
            routes.second_paths = hops.into();
        }
        survey.longest_round_trip = survey.extent.round_trip + longest_second;
        if lab.needs(|it| it.detours) {
            survey.longest_round_trip *= 2;
        }
        if lab.needs(|it| it.router_routes) {
            self.add_next_hops_to_routers(&mut survey, &finder);
        }
        survey
    }

    fn add_share(
        &self,
        survey: &mut Survey,
        finder: &RouteFinder,
        share: usize,
        steps: &[Option<Step>],
    ) {
        let prefix = Name::of_origin(share);
        for (router, best) in steps.iter().enumerate() {
            let Some(best) = best.filter(|it| it.exit.is_some()) else {
                continue;
            };
            let all =
                self.wants_other_routes[router].then(|| finder.by_each_neighbour(router, steps));
            let others = all.into_iter().flatten().filter(|it| it.exit != best.exit);
            let next_hops =
                [best].into_iter().chain(others).filter_map(|step| self.plan.next_hop(step));
            survey.routes[router]
                .to_origins
                .extend(next_hops.map(|next_hop| Route { prefix: prefix.clone(), next_hop }));
        }
        let round_trips = self.round_trips(steps);
        let queueing = self.sums_along(steps, |exit| self.queueing(exit));
        for consumer in &self.plan.consumers {
            let (access, router) =
                (consumer.access_link.map(|it| (it, 0)), consumer.router.index());
            survey.extent = survey.extent.max(Extent {
                round_trip: self.round_trip(access) + round_trips[router],
                queueing: access.map(|it| self.queueing(it)).unwrap_or_default() + queueing[router],
                diameter: Duration::ZERO,
            });
        }
    }

    /// Returns the most that a second path takes longer than its route.
    fn add_second_hops(
        &self,
        by_router: &mut [Vec<SecondHop>],
        finder: &RouteFinder,
        share: usize,
        steps: &[Option<Step>],
    ) -> Duration {
        let mut most_extra = Duration::ZERO;
        for source in self.plan.consumers.iter().map(|it| it.router) {
            let is_inner = |exit: &Exit| exit.0 < self.lab.map.links.len();
            let primary: Vec<Exit> = self.path(source.index(), steps).filter(is_inner).collect();
            let Some(&(link, side)) = primary.last() else {
                continue;
            };
            let shunning =
                finder.toward_shunning(self.lab.map.links[link].ends[1 - side], &primary);
            let second: Vec<Exit> = self.path(source.index(), &shunning).collect();
            let [first_time, second_time] =
                [&primary, &second].map(|it| self.round_trip(it.iter().copied()));
            most_extra = most_extra.max(second_time.saturating_sub(first_time));
            let are_alike = |(a, b): &(&Exit, &Exit)| a == b;
            let head = second.iter().zip(&primary).take_while(are_alike).count();
            let tail = second.iter().rev().zip(primary.iter().rev()).take_while(are_alike).count();
            for &(link, side) in second.get(head..second.len() - tail).unwrap_or_default() {
                if let End::Node(router, face) = self.plan.links[link].ends[side] {
                    by_router[router.index()].push(SecondHop {
                        source,
                        origin: share as u32,
                        face,
                    });
                }
            }
        }
        most_extra
    }

    fn add_next_hops_to_routers(&self, survey: &mut Survey, finder: &RouteFinder) {
        let routers = self.plan.routers;
        let mut next_hops = vec![Vec::with_capacity(routers); routers];
        let mut farthest = Duration::ZERO;
        for steps in (0..routers).map(|destination| finder.toward(destination)) {
            farthest = self.round_trips(&steps).into_iter().fold(farthest, Duration::max);
            for (own, step) in next_hops.iter_mut().zip(steps) {
                own.push(step.and_then(|it| self.plan.next_hop(it)));
            }
        }
        // A detour leads to another router and, at worst, back again.
        survey.longest_round_trip += 2 * farthest;
        survey
            .routes
            .iter_mut()
            .zip(next_hops)
            .for_each(|(routes, own)| routes.to_routers = own.into());
    }

    /// At the slowest that each link ever is.
    fn round_trip(&self, path: impl IntoIterator<Item = Exit>) -> Duration {
        let both_ways = |(link, side): Exit| {
            self.crossings[2 * link + side][0] + self.crossings[2 * link + 1 - side][1]
        };
        path.into_iter().map(both_ways).sum()
    }

    /// Two routers are at most as far apart as both are from a third, so one search gives a bound.
    fn diameter(&self, finder: &RouteFinder) -> Duration {
        let times =
            self.round_trips(&finder.toward(self.lab.origins.at.first().copied().unwrap_or(0)));
        let around = |(link, Link { ends: [a, b], .. }): (usize, &Link)| {
            times[*a] + self.round_trip([(link, 0)]) + times[*b]
        };
        let loops = self.lab.map.links.iter().enumerate().map(around);
        loops.chain(times.iter().map(|&time| 2 * time)).max().unwrap_or_default()
    }

    /// What full queues add to a round trip over one link.
    fn queueing(&self, (link, side): Exit) -> Duration {
        self.waits[2 * link + side][0] + self.waits[2 * link + 1 - side][1]
    }

    fn round_trips(&self, steps: &[Option<Step>]) -> Vec<Duration> {
        self.sums_along(steps, |exit| self.round_trip([exit]))
    }

    /// From each router to the end of `steps`.
    fn sums_along(&self, steps: &[Option<Step>], time: impl Fn(Exit) -> Duration) -> Vec<Duration> {
        let exits = steps
            .iter()
            .enumerate()
            .filter_map(|(router, it)| Some((it.as_ref()?.hops, router, it.as_ref()?.exit?)));
        let mut nearest_first: Vec<_> = exits.collect();
        nearest_first.sort_unstable();
        let mut times = vec![Duration::ZERO; steps.len()];
        for (_, router, (link, side)) in nearest_first {
            // An origin's own link is not among the map's.
            let onward = self.lab.map.links.get(link).map(|it| times[it.ends[1 - side]]);
            times[router] = onward.unwrap_or_default() + time((link, side));
        }
        times
    }

    fn path(&self, router: usize, steps: &[Option<Step>]) -> impl Iterator<Item = Exit> {
        let exit_of = move |router: usize| steps.get(router)?.as_ref()?.exit;
        let onward = move |&(link, side): &Exit| match self.plan.links[link].ends[1 - side] {
            End::Node(next, _) => exit_of(next.index()),
            End::Consumer(_) => None,
        };
        std::iter::successors(exit_of(router), onward)
    }
}
