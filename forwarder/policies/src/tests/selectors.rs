//! Interests that ask for more than a name.

use super::*;

fn name(uri: &str) -> Name {
    Name::try_from(uri.to_owned()).unwrap()
}

/// With a route to `/app`, by `UP`.
fn near_a_producer() -> Node {
    let mut node = router();
    node.set_next_hops(&name("/app"), &[next_hop(UP, 1)], Default::default());
    node
}

fn asking(interest: Interest) -> Packet {
    Packet::bare(Body::Interest(interest))
}

fn signed(uri: &str) -> Data {
    let mut whole = Vec::new();
    wire::tlv::put_nested(&mut whole, 6, |out| {
        wire::tlv::put(out, 7, &name(uri).encoded());
        // Fresh for 100 ms, and an empty signature.
        out.extend([20, 3, 25, 1, 100, 22, 3, 27, 1, 0, 23, 0]);
    });
    Data { name: name(uri), payload: Payload::Signed(whole.into()) }
}

fn answering(sent: &Packet, uri: &str) -> Packet {
    Packet { header: sent.header.clone(), ..Packet::bare(Body::Data(signed(uri))) }
}

#[test]
fn interests_of_different_kinds_neither_wait_for_each_other_nor_share_an_answer() {
    let (mut node, plain) = (near_a_producer(), Interest::new(name("/app/a")));
    let by_prefix = Interest { can_be_prefix: true, ..plain.clone() };
    let (_, first) = only(handle(&mut node, 0, DOWN, asking(by_prefix.clone())));
    assert!(handle(&mut node, 0, SIDE, asking(by_prefix)).is_empty());
    let (_, second) = only(handle(&mut node, 0, CONSUMER, asking(plain)));
    assert!(handle(&mut node, 1, UP, answering(&second, "/app/a/b")).is_empty());
    assert_eq!(faces(&handle(&mut node, 1, UP, answering(&first, "/app/a/b"))), [DOWN, SIDE]);
    assert_eq!(faces(&handle(&mut node, 1, UP, answering(&second, "/app/a"))), [CONSUMER]);
}

#[test]
fn a_copy_answers_by_prefix_by_digest_and_while_it_is_fresh() {
    let (mut node, plain) = (near_a_producer(), Interest::new(name("/app/a/b")));
    let fresh = Interest { must_be_fresh: true, ..plain.clone() };
    let (_, sent) = only(handle(&mut node, 0, DOWN, asking(fresh.clone())));
    handle(&mut node, 0, UP, answering(&sent, "/app/a/b"));
    let by_prefix = |uri| Interest { can_be_prefix: true, ..Interest::new(name(uri)) };
    let by_digest = |digest| Interest::new(plain.name.with_digest(&digest));
    for (millis, interest, face) in [
        (99, fresh.clone(), DOWN),
        (100, plain.clone(), DOWN),
        (100, by_prefix("/app"), DOWN),
        (100, by_prefix("/app/b"), UP),
        (100, Interest::new(name("/app/a")), UP),
        (100, by_digest(wire::digest(&signed("/app/a/b"))), DOWN),
        (100, by_digest([0; 32]), UP),
        (100, fresh.clone(), UP),
    ] {
        let sends = handle(&mut node, millis, DOWN, asking(interest.clone()));
        assert_eq!(faces(&sends), [face], "{interest:?}");
    }
    handle(&mut node, 150, UP, answering(&sent, "/app/a/b"));
    assert_eq!(faces(&handle(&mut node, 249, SIDE, asking(fresh))), [SIDE]);
}

#[test]
fn a_pending_digest_takes_only_its_own_data() {
    let mut node = near_a_producer();
    let full_name = |digest| asking(Interest::new(name("/app/a").with_digest(&digest)));
    let (_, sent) = only(handle(&mut node, 0, DOWN, full_name(wire::digest(&signed("/app/a")))));
    only(handle(&mut node, 0, SIDE, full_name([0; 32])));
    assert_eq!(faces(&handle(&mut node, 1, UP, answering(&sent, "/app/a"))), [DOWN]);
}
