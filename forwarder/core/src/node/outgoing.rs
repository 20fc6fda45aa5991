//! The last stage of the pipeline: the link headers of the packets that leave.

use crate::ids::FaceId;
use crate::packet::{Body, Interest, NackReason, Packet, PolicyHeader, Tracking};
use crate::tables::Downstream;

/// The packets that a node wants sent, in order.
pub type Sends = Vec<(FaceId, Box<Packet>)>;

/// Sends on an `answer`, whose header and tracking are as it reached or arose in this node.
#[inline(always)]
pub fn pass_on(mut answer: Box<Packet>, downstream: &Downstream, out: &mut Sends) {
    match (&mut answer.tracking, &downstream.tracking) {
        (Some(cause), Some(own)) => *cause = cause.passed_to(*own),
        (tracking, own) => *tracking = *own,
    }
    answer.header.leg = downstream.header.leg;
    answer.pit_token = downstream.pit_token.clone();
    out.push((downstream.face, answer));
}

pub fn send_answer(
    downstream: &Downstream,
    body: Body,
    header: PolicyHeader,
    cause: Option<&Tracking>,
    out: &mut Sends,
) {
    let answer = Packet { header, tracking: cause.copied(), ..Packet::bare(body) };
    pass_on(Box::new(answer), downstream, out);
}

pub fn send_nack(
    downstream: &Downstream,
    reason: NackReason,
    interest: &Interest,
    cause: Option<&Tracking>,
    out: &mut Sends,
) {
    let body = Body::Nack(reason, Interest { nonce: downstream.nonce, ..interest.clone() });
    send_answer(downstream, body, PolicyHeader::default(), cause, out);
}
