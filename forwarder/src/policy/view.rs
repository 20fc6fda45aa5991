//! What a policy may know of its node.

use crate::draw::Draw;
use crate::tables::Fib;

/// Measurement fields are absent on purpose: a real router would not have them.
pub struct NodeView<'a> {
    pub fib: &'a Fib,
    /// Among the routers of the map, from 0 to 1.
    pub betweenness: f64,
    /// Unique to this node and the request being handled. Narrow it with `Draw::about`.
    pub draw: Draw,
}
