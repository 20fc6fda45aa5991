//! The seeded request stream, and the consumers that play it. Neither has a clock or a socket.

mod consumers;
mod stream;
mod zipf;

pub use consumers::{Consumers, Outcome, Record};
