//! Store, PIT, loops and Nacks.

use super::*;

fn reason_and_nonce(packet: &Packet) -> (NackReason, u32) {
    let Body::Nack(reason, interest) = &packet.body else { panic!("not a Nack: {packet:?}") };
    (*reason, interest.nonce.unwrap())
}

fn edited(mut packet: Packet, edit: impl FnOnce(&mut Interest)) -> Packet {
    let Body::Interest(interest) = &mut packet.body else { panic!("not an Interest") };
    edit(interest);
    packet
}

#[test]
fn a_b_a_through_two_slots_is_one_hit_and_two_misses() {
    let mut node = router();
    for (request, object) in [(0, 1), (1, 2)] {
        let (face, sent) = only(handle(&mut node, 0, CONSUMER, interest(object, request, 0)));
        assert_eq!((face, &sent.pit_token), (UP, &None));
        let tracking = only(handle(&mut node, 1, UP, origin_answer(sent))).1.tracking.unwrap();
        assert_eq!(
            (tracking.served_by, tracking.from_origin, tracking.hops),
            (Some(NodeId(99)), true, 1)
        );
    }
    let (face, hit) = only(handle(&mut node, 2, CONSUMER, interest(1, 2, 0)));
    let tracking = hit.tracking.unwrap();
    assert_eq!((face, hit.pit_token), (CONSUMER, interest(1, 2, 0).pit_token));
    assert_eq!(
        (tracking.served_by, tracking.from_origin, tracking.hops),
        (Some(NodeId(0)), false, 0)
    );
    let expected = NodeCounters {
        interests: 3,
        hits: 1,
        misses: 2,
        insertions: 2,
        data: 2,
        pit_max: 1,
        ..Default::default()
    };
    assert_eq!((node.counters, node.pending()), (expected, 0));
}

#[test]
fn waiting_requests_share_one_interest_and_keep_their_own_traces() {
    let mut node = router();
    let sent = only(handle(&mut node, 0, CONSUMER, interest(1, 0, 0))).1;
    let mut late = interest(1, 2, 0);
    late.tracking.as_mut().unwrap().ideal = at(50);
    assert!(handle(&mut node, 1, CONSUMER, interest(1, 1, 0)).is_empty());
    assert!(handle(&mut node, 2, DOWN, late).is_empty());

    let mut answer = origin_answer(sent);
    answer.tracking.as_mut().unwrap().ideal = at(40);
    let sends = handle(&mut node, 60, UP, answer);
    assert_eq!(faces(&sends), [CONSUMER, CONSUMER, DOWN]);
    let traces = sends.iter().map(|(_, packet)| packet.tracking.unwrap());
    assert_eq!(
        traces.map(|it| (it.request, it.aggregated, it.ideal)).collect::<Vec<_>>(),
        [(0, false, at(40)), (1, true, at(40)), (2, true, at(50))]
    );
    assert_eq!((node.counters.aggregated, node.counters.insertions), (2, 1));
}

#[test]
fn a_retransmission_goes_upstream_and_is_answered_once() {
    let mut node = router();
    let first = only(handle(&mut node, 0, CONSUMER, interest(1, 0, 0))).1;
    let second = only(handle(&mut node, 500, CONSUMER, interest(1, 0, 1))).1;
    assert_eq!(faces(&handle(&mut node, 600, UP, origin_answer(first))), [CONSUMER]);
    assert!(handle(&mut node, 700, UP, origin_answer(second)).is_empty());
    assert_eq!(node.counters.unsolicited, 1);
}

#[test]
fn an_entry_expires_with_its_last_request_and_late_data_is_not_stored() {
    let mut node = router();
    let sent = only(handle(&mut node, 0, CONSUMER, interest(1, 0, 0))).1;
    handle(&mut node, 400, DOWN, interest(1, 1, 0));
    assert_eq!(node.next_deadline(), None, "an expiry is not worth a wake-up");
    tick(&mut node, 1399);
    assert_eq!(node.pending(), 1);
    tick(&mut node, 1400);
    assert_eq!((node.pending(), node.counters.expired), (0, 1));
    assert!(handle(&mut node, 1500, UP, origin_answer(sent)).is_empty());
    assert_eq!(node.cached(), 0);
}

#[test]
fn nobody_waits_behind_an_interest_that_has_expired_upstream() {
    let mut node = router();
    handle(&mut node, 0, CONSUMER, interest(1, 0, 0));
    handle(&mut node, 900, DOWN, interest(1, 1, 0));
    let sent = only(handle(&mut node, 1100, SIDE, interest(1, 2, 0))).1;
    assert_eq!(faces(&handle(&mut node, 1200, UP, origin_answer(sent))), [DOWN, SIDE]);
}

#[test]
fn a_loop_is_nacked_even_after_its_entry_is_gone() {
    let mut node = router();
    let sent = only(handle(&mut node, 0, DOWN, interest(1, 3, 0))).1;
    for _ in 0..2 {
        let (face, nack) = only(handle(&mut node, 5, SIDE, sent.clone()));
        assert_eq!((face, reason_and_nonce(&nack)), (SIDE, (NackReason::DUPLICATE, 48)));
        handle(&mut node, 5, UP, origin_answer(sent.clone()));
    }
    assert_eq!((node.counters.refused, node.pending()), (2, 0));
}

#[test]
fn no_route_is_nacked_at_once() {
    let mut node = router();
    let stray = edited(interest(1, 0, 0), |it| it.name = Name::of_chunk(5, 1, 0));
    for (from, packet) in [(CONSUMER, stray), (UP, interest(1, 0, 0))] {
        let (face, nack) = only(handle(&mut node, 0, from, packet));
        assert_eq!((face, reason_and_nonce(&nack)), (from, (NackReason::NO_ROUTE, 0)));
    }
    assert_eq!(node.pending(), 0);
}

#[test]
fn a_nack_reaches_each_waiting_request_unless_it_is_stale() {
    let mut node = router();
    let stale = only(handle(&mut node, 0, CONSUMER, interest(1, 0, 0))).1;
    let current = only(handle(&mut node, 1, CONSUMER, interest(1, 0, 1))).1;
    handle(&mut node, 2, DOWN, interest(1, 1, 0));
    assert!(handle(&mut node, 3, UP, nack(stale, NackReason::CONGESTION)).is_empty());
    let sends = handle(&mut node, 4, UP, nack(current, NackReason::CONGESTION));
    assert_eq!(
        sends.iter().map(|(face, it)| (*face, reason_and_nonce(it))).collect::<Vec<_>>(),
        [(CONSUMER, (NackReason::CONGESTION, 1)), (DOWN, (NackReason::CONGESTION, 16))]
    );
    assert_eq!(node.pending(), 0);
}

#[test]
fn the_hop_limit_counts_down_and_stops_at_zero() {
    let limited = edited(interest(1, 0, 0), |it| it.hop_limit = Some(1));
    let sent = only(handle(&mut router(), 0, CONSUMER, limited)).1;
    assert!(matches!(&sent.body, Body::Interest(it) if it.hop_limit == Some(0)));
    assert!(handle(&mut router(), 0, DOWN, sent).is_empty());
}

#[test]
fn a_flood_fills_the_pit_only_to_its_limit() {
    let mut node = router();
    let refused = (0..1 << 19).find_map(|serial| {
        let (face, packet) = only(handle(&mut node, 0, DOWN, interest(serial, serial, 0)));
        (face == DOWN).then(|| reason_and_nonce(&packet).0)
    });
    assert_eq!((refused, node.pending()), (Some(NackReason::CONGESTION), 1 << 18));
}

#[test]
fn another_leg_is_no_loop_and_does_not_wait() {
    let mut node = router();
    let mut second_leg = only(handle(&mut node, 0, DOWN, interest(1, 0, 0))).1;
    second_leg.header.leg = Leg::probe(1);
    let (face, sent) = only(handle(&mut node, 1, SIDE, second_leg));
    assert_eq!((face, node.pending()), (UP, 1));
    assert_eq!(faces(&handle(&mut node, 2, UP, origin_answer(sent))), [SIDE]);
}

#[test]
fn a_probe_that_comes_round_again_by_the_same_face_is_a_loop() {
    let mut node = router();
    let probe = |hops| {
        let mut packet = interest(1, 0, 0);
        (packet.header.leg, packet.header.hops) = (Leg::probe(7), hops);
        packet
    };
    assert_eq!(faces(&handle(&mut node, 0, DOWN, probe(1))), [UP]);
    let (face, packet) = only(handle(&mut node, 30, DOWN, probe(4)));
    assert!(face == DOWN && matches!(packet.body, Body::Nack(NackReason::DUPLICATE, _)));
}
